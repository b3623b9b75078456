<?xml version="1.0" encoding="UTF-8"?>
<!-- A server for the gateway: see docs/gateway.md. Use it as server.xml. -->
<server description="Earmark's gateway for devices">
  <featureManager>
    <feature>appSecurity-5.0</feature>
    <feature>cdi-4.0</feature>
    <feature>concurrent-3.0</feature>
    <feature>restfulWS-3.1</feature>
    <feature>transportSecurity-1.0</feature>
  </featureManager>

  <include location="earmark.xml"/>

  <!-- Your user registry. -->
  <include location="users.xml"/>

  <!-- TLS only. Put your key and certificate in gateway.p12, and set keystore.password and https.host. -->
  <variable name="https.host" defaultValue="127.0.0.1"/>
  <variable name="https.port" defaultValue="9443"/>
  <httpEndpoint id="defaultHttpEndpoint" host="${https.host}" httpPort="-1" httpsPort="${https.port}">
    <httpOptions removeServerHeader="true" maxKeepAliveRequests="-1"/>
  </httpEndpoint>
  <keyStore id="defaultKeyStore" location="${server.config.dir}/gateway.p12" password="${keystore.password}"/>
  <ssl id="defaultSSLConfig" keyStoreRef="defaultKeyStore" sslProtocol="TLSv1.3,TLSv1.2"/>
  <httpDispatcher enableWelcomePage="false"/>
  <webContainer disableXPoweredBy="true"/>
  <webAppSecurity singleSignonEnabled="false"/>

  <executor coreThreads="50"/>

  <!-- The application's role, on which programs run. The gateway commits these connections itself. -->
  <dataSource id="devicesDatabase" jndiName="jdbc/devices" type="javax.sql.ConnectionPoolDataSource"
              transactional="false" enableSharingForDirectLookups="false" validationTimeout="5s">
    <jdbcDriver libraryRef="postgresql"/>
    <connectionManager maxPoolSize="20" connectionTimeout="10s"/>
    <properties.postgresql serverName="${db.host}" portNumber="${db.port}" databaseName="${db.name}"
                           user="${db.user}" password="${db.password}"
                           applicationName="earmark-gateway" tcpKeepAlive="true" socketTimeout="60s"/>
  </dataSource>

  <webApplication id="gateway" location="gateway.war">
    <classloader classProviderRef="earmark"/>
  </webApplication>
</server>
