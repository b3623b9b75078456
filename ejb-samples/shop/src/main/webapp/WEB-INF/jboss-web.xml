<?xml version="1.0" encoding="UTF-8"?>
<!-- For WildFly, which takes a lookup without java: as the name of one of these references. -->
<jboss-web>
  <resource-ref>
    <res-ref-name>eis/earmark</res-ref-name>
    <res-type>io.earmark.EarmarkFactory</res-type>
    <lookup-name>java:/eis/earmark</lookup-name>
  </resource-ref>
</jboss-web>
