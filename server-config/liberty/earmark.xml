<?xml version="1.0" encoding="UTF-8"?>
<!--
  Earmark on Open Liberty. Include this file from server.xml, and put beside it
  earmark.rar and lib/postgresql.jar.
-->
<server>
  <featureManager>
    <feature>connectors-2.1</feature>
    <feature>jdbc-4.3</feature>
    <feature>jndi-1.0</feature>
  </featureManager>

  <!-- Set these in bootstrap.properties, or in the environment as DB_HOST, DB_PORT and so on. -->
  <variable name="db.host" defaultValue="localhost"/>
  <variable name="db.port" defaultValue="5432"/>
  <variable name="db.name" defaultValue="shop"/>
  <variable name="db.user" defaultValue="shop"/>
  <variable name="db.password" defaultValue=""/>

  <!-- In production, a role of the adapter's own: see docs/security.md. -->
  <variable name="earmark.db.user" defaultValue="${db.user}"/>
  <variable name="earmark.db.password" defaultValue="${db.password}"/>

  <library id="postgresql">
    <file name="${server.config.dir}/lib/postgresql.jar"/>
  </library>

  <!--
    The adapter's own connections. It commits them itself, so they must stay out of the
    container's transactions, and they must go back to the pool when it closes them.
  -->
  <dataSource id="earmarkDatabase" jndiName="jdbc/earmark" type="javax.sql.ConnectionPoolDataSource"
              transactional="false" enableSharingForDirectLookups="false" validationTimeout="5s">
    <jdbcDriver libraryRef="postgresql"/>
    <connectionManager id="pool" maxPoolSize="8" connectionTimeout="10s"/>
    <properties.postgresql serverName="${db.host}" portNumber="${db.port}" databaseName="${db.name}"
                           user="${earmark.db.user}" password="${earmark.db.password}"
                           applicationName="earmark" tcpKeepAlive="true" socketTimeout="15s"/>
  </dataSource>

  <!-- autoStart: committed changes and expired holds are seen to even while no application runs. -->
  <resourceAdapter id="earmark" location="${server.config.dir}/earmark.rar" autoStart="true">
    <properties.earmark dataSource="jdbc/earmark"/>
  </resourceAdapter>

  <!-- One pooled connection for each open transaction. They are cheap: none holds a JDBC connection. -->
  <connectionFactory id="earmarkFactory" jndiName="eis/earmark">
    <connectionManager maxPoolSize="1000"/>
    <properties.earmark/>
  </connectionFactory>

  <!--
    Finish prepared transactions as soon as the server is back from a crash, and tell Earmark
    each transaction's time-out, which is when its holds expire.
  -->
  <transaction recoverOnStartup="true" waitForRecovery="false" heuristicRetryInterval="5s"
               propagateXAResourceTransactionTimeout="true"/>
</server>
