"""Mixed load on one server, during harvests and reloads; docs/faults.md says what must hold."""
