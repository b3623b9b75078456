<?xml version="1.0" encoding="UTF-8"?>
<server>
  <featureManager>
    <feature>appSecurity-5.0</feature>
    <feature>concurrent-3.0</feature>
    <feature>mdb-4.0</feature>
  </featureManager>

  <!-- The database's name serves as a password that the tests can look up. -->
  <basicRegistry realm="test">
    <user name="ann" password="${db.name}"/>
    <user name="bob" password="${db.name}"/>
    <user name="anonymous" password="${db.name}"/>
    <group name="staff">
      <member name="ann"/>
    </group>
  </basicRegistry>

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

  <!-- One-database commit: as it should be set up, and on a data source that joins no transaction. -->
  <connectionFactory jndiName="eis/marking">
    <properties.earmark applicationDataSource="jdbc/shop"/>
  </connectionFactory>
  <connectionFactory jndiName="eis/misled">
    <properties.earmark applicationDataSource="jdbc/outside"/>
  </connectionFactory>
</server>
