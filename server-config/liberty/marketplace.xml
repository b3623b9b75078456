<?xml version="1.0" encoding="UTF-8"?>
<!-- Both servers of the marketplace sample, the shop's and the partner's. Use it as server.xml. -->
<server description="The marketplace, on Earmark">
  <featureManager>
    <feature>cdi-4.0</feature>
    <feature>enterpriseBeansLite-4.0</feature>
    <feature>jsonp-2.1</feature>
    <feature>servlet-6.0</feature>
  </featureManager>

  <include location="earmark.xml"/>

  <!-- The marketplace has no log-in, so it listens on loopback only. -->
  <variable name="http.port" defaultValue="9080"/>
  <httpEndpoint id="defaultHttpEndpoint" host="127.0.0.1" httpPort="${http.port}" httpsPort="-1"/>

  <executor coreThreads="50"/>

  <!-- The partner's journal. XA, so that it commits together with Earmark. -->
  <dataSource id="partnerDatabase" jndiName="jdbc/partner" type="javax.sql.XADataSource"
              isolationLevel="TRANSACTION_READ_COMMITTED" validationTimeout="5s">
    <jdbcDriver javax.sql.XADataSource="io.earmark.xa.PostgresXaDataSource">
      <library>
        <fileset dir="${server.config.dir}/lib" includes="postgresql.jar, earmark-xa.jar"/>
      </library>
    </jdbcDriver>
    <connectionManager maxPoolSize="50"/>
    <properties.postgresql serverName="${db.host}" portNumber="${db.port}" databaseName="${db.name}"
                           user="${db.user}" password="${db.password}"
                           applicationName="partner" tcpKeepAlive="true" socketTimeout="60s"/>
  </dataSource>

  <!-- classProviderRef gives the application the Earmark API that is in the RAR. -->
  <webApplication id="marketplace" location="marketplace.war">
    <classloader classProviderRef="earmark"/>
  </webApplication>
</server>
