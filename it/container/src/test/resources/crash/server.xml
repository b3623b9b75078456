<?xml version="1.0" encoding="UTF-8"?>
<server>
  <library id="tripwire">
    <fileset dir="${server.config.dir}/lib" includes="tripwire.jar, postgresql.jar"/>
  </library>

  <!-- On another database, so that its branches are not mistaken for the shop's. -->
  <dataSource id="tripwireDatabase" jndiName="jdbc/tripwire" type="javax.sql.XADataSource">
    <jdbcDriver libraryRef="tripwire" javax.sql.XADataSource="io.earmark.container.crash.Tripwire"/>
    <properties.postgresql serverName="${db.host}" portNumber="${db.port}" databaseName="postgres"
                           user="${db.user}"/>
  </dataSource>
</server>
