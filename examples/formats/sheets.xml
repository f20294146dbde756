<cabinet xmlns="https://example.org/herbarium">
  <sheet barcode="H-1">
    <taxon family="Pinaceae"><genus>Abies</genus><species>alba</species></taxon>
    <gathering>
      <collector>Alpine survey</collector>
      <date>[1887?]</date>
      <place kind="country">Italy</place>
      <place kind="site">Val di Fiemme</place>
    </gathering>
    <revision><by>Conifer project</by><name>Abies alba Mill.</name></revision>
  </sheet>
  <sheet barcode="H-2">
    <taxon family="Fagaceae"><genus>Fagus</genus><species>sylvatica</species></taxon>
  </sheet>
</cabinet>
