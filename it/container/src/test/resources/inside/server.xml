<?xml version="1.0" encoding="UTF-8"?>
<server>
  <featureManager>
    <feature>concurrent-3.0</feature>
  </featureManager>

  <!-- Plain SQL, as another program would send it. -->
  <dataSource jndiName="jdbc/outside" transactional="false" enableSharingForDirectLookups="false">
    <jdbcDriver libraryRef="postgresql"/>
    <properties.postgresql serverName="${db.host}" portNumber="${db.port}" databaseName="${db.name}"
                           user="${db.user}"/>
  </dataSource>

  <dataSource jndiName="jdbc/second" transactional="false" enableSharingForDirectLookups="false">
    <jdbcDriver libraryRef="postgresql"/>
    <properties.postgresql serverName="${db.host}" portNumber="${db.port}" databaseName="${db.name}_second"
                           user="${db.user}"/>
  </dataSource>
  <connectionFactory id="secondFactory" jndiName="eis/second">
    <properties.earmark dataSource="jdbc/second"/>
  </connectionFactory>
</server>
