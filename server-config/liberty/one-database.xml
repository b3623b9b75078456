<?xml version="1.0" encoding="UTF-8"?>
<!--
  One-database commit: see docs/commit-modes.md. Include this file after earmark.xml, and name the
  data source that the application's persistence unit names.
-->
<server>
  <connectionFactory id="earmarkFactory">
    <properties.earmark applicationDataSource="jdbc/shop"/>
  </connectionFactory>
</server>
