<?xml version="1.0" encoding="UTF-8"?>
<!-- The server for the tickets sample. Use it as server.xml. -->
<server description="Tickets, on Earmark">
  <featureManager>
    <feature>appSecurity-5.0</feature>
    <feature>cdi-4.0</feature>
    <feature>enterpriseBeansLite-4.0</feature>
    <feature>jsonp-2.1</feature>
    <feature>mdb-4.0</feature>
    <feature>persistence-3.1</feature>
    <feature>servlet-6.0</feature>
  </featureManager>

  <include location="earmark.xml"/>

  <!-- Your user registry, with the groups agents and clerks. The sample's README shows one. -->
  <include location="users.xml"/>

  <!-- Passwords travel in the clear here, so it listens on loopback only. -->
  <variable name="http.port" defaultValue="9080"/>
  <httpEndpoint id="defaultHttpEndpoint" host="127.0.0.1" httpPort="${http.port}" httpsPort="-1"/>

  <executor coreThreads="50"/>

  <dataSource id="ticketsDatabase" jndiName="jdbc/tickets" type="javax.sql.XADataSource"
              isolationLevel="TRANSACTION_READ_COMMITTED" validationTimeout="5s">
    <jdbcDriver javax.sql.XADataSource="io.earmark.xa.PostgresXaDataSource">
      <library>
        <fileset dir="${server.config.dir}/lib" includes="postgresql.jar, earmark-xa.jar"/>
      </library>
    </jdbcDriver>
    <connectionManager maxPoolSize="50"/>
    <properties.postgresql serverName="${db.host}" portNumber="${db.port}" databaseName="${db.name}"
                           user="${db.user}" password="${db.password}"
                           applicationName="tickets" tcpKeepAlive="true" socketTimeout="60s"/>
  </dataSource>

  <webApplication id="tickets" location="tickets.war">
    <classloader classProviderRef="earmark"/>
  </webApplication>

  <!-- Connects the message-driven bean, named as module/bean, to the adapter. -->
  <activationSpec id="tickets/LossRecorder">
    <properties.earmark/>
  </activationSpec>
</server>
