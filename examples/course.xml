<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample documents for `garner put`: a course with two parts, a review and a comment.
     No work or institution in them exists. -->
<metabase>
  <learningresource guID="course">
    <title><main>Living with the tide: a field course</main></title>
    <creator><name>Estuary Field Station</name><role>author</role></creator>
    <subject>Oceanography</subject>
    <description>A week on the shore for first-year students: how tides arise, how they are
      measured, and what they do to a salt marsh.</description>
    <date>2025</date>
    <type>Course</type>
    <language>en</language>
    <rights>CC BY 4.0</rights>
    <audience>Undergraduates</audience>
    <identifier URI="https://example.org/courses/tide"/>
    <hasPart ref="gauge"/>
    <hasPart ref="marsh"/>
    <hasReview ref="review"/>
    <hasUsercomment ref="comment"/>
  </learningresource>
  <learningresource guID="gauge">
    <title><main>Reading a tide gauge</main></title>
    <creator><name>Tide Gauge Network</name><role>author</role></creator>
    <subject>Oceanography</subject>
    <description>Students tell a storm surge from a spring tide in a month of readings.</description>
    <date>2025</date>
    <type>Exercise</type>
    <language>en</language>
    <identifier URI="https://example.org/courses/tide/gauge"/>
  </learningresource>
  <learningresource guID="marsh">
    <title><main>Mapping the zones of a salt marsh</main></title>
    <creator><name>Shoreline Mapping Project</name><role>author</role></creator>
    <subject>Ecology</subject>
    <description>A transect from mudflat to dike, with a key to twelve common plants.</description>
    <date>2024</date>
    <type>Exercise</type>
    <language>en</language>
    <identifier URI="https://example.org/courses/tide/marsh"/>
  </learningresource>
  <peerReview guID="review">
    <creator><name>Sample review</name></creator>
    <rating>4</rating>
    <text>Well paced, and the exercises need little equipment. Harmonics deserve more room.</text>
  </peerReview>
  <userComment guID="comment">
    <creator><name>Sample comment</name></creator>
    <text>Plan the transect for a neap tide: the lowest zone floods quickly.</text>
  </userComment>
</metabase>
