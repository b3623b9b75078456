<?xml version="1.0" encoding="UTF-8"?>
<connector xmlns="https://jakarta.ee/xml/ns/jakartaee" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
           xsi:schemaLocation="https://jakarta.ee/xml/ns/jakartaee https://jakarta.ee/xml/ns/jakartaee/connector_2_1.xsd"
           version="2.1" metadata-complete="true">
  <description>Escrow on the application's own PostgreSQL tables, inside the container's transactions.</description>
  <display-name>Earmark</display-name>
  <vendor-name>Earmark</vendor-name>
  <eis-type>PostgreSQL</eis-type>

  <resourceadapter>
    <resourceadapter-class>io.earmark.connector.EarmarkResourceAdapter</resourceadapter-class>
    <config-property>
      <description>The JNDI name of a data source that does not join transactions. Connection factories use it unless they name their own.</description>
      <config-property-name>dataSource</config-property-name>
      <config-property-type>java.lang.String</config-property-type>
    </config-property>
    <config-property>
      <description>How long a call may wait for a lock or for the database, from 100ms to 10m.</description>
      <config-property-name>requestTimeout</config-property-name>
      <config-property-type>java.lang.String</config-property-type>
      <config-property-value>10s</config-property-value>
    </config-property>
    <config-property>
      <description>How long holds last if the transaction manager does not pass on its own time-out, from 1s to 1d.</description>
      <config-property-name>transactionTimeout</config-property-name>
      <config-property-type>java.lang.String</config-property-type>
      <config-property-value>120s</config-property-value>
    </config-property>
    <config-property>
      <description>How many calls may wait at once for each database, from 1 to 1000000. More are refused.</description>
      <config-property-name>queueLimit</config-property-name>
      <config-property-type>java.lang.String</config-property-type>
      <config-property-value>10000</config-property-value>
    </config-property>

    <outbound-resourceadapter>
      <connection-definition>
        <managedconnectionfactory-class>io.earmark.connector.EarmarkManagedConnectionFactory</managedconnectionfactory-class>
        <config-property>
          <description>The JNDI name of this factory's data source, if it is not the adapter's.</description>
          <config-property-name>dataSource</config-property-name>
          <config-property-type>java.lang.String</config-property-type>
        </config-property>
        <config-property>
          <description>The JNDI name of the application's own data source, if that reaches the same database. Earmark then commits on its connection, in one phase. Without it, Earmark is an XA resource.</description>
          <config-property-name>applicationDataSource</config-property-name>
          <config-property-type>java.lang.String</config-property-type>
        </config-property>
        <connectionfactory-interface>io.earmark.EarmarkFactory</connectionfactory-interface>
        <connectionfactory-impl-class>io.earmark.connector.internal.ContainerFactory</connectionfactory-impl-class>
        <connection-interface>io.earmark.Earmark</connection-interface>
        <connection-impl-class>io.earmark.connector.internal.Handle</connection-impl-class>
      </connection-definition>
      <transaction-support>XATransaction</transaction-support>
      <reauthentication-support>false</reauthentication-support>
    </outbound-resourceadapter>

    <inbound-resourceadapter>
      <messageadapter>
        <messagelistener>
          <messagelistener-type>io.earmark.EarmarkListener</messagelistener-type>
          <activationspec>
            <activationspec-class>io.earmark.connector.EarmarkActivationSpec</activationspec-class>
            <config-property>
              <description>The name of the durable subscription. Beans with the same name share its events. Required.</description>
              <config-property-name>subscription</config-property-name>
              <config-property-type>java.lang.String</config-property-type>
            </config-property>
            <config-property>
              <description>Which of expired, revoked, preempted, result and notification it gets, separated by commas. By default the first three.</description>
              <config-property-name>types</config-property-name>
              <config-property-type>java.lang.String</config-property-type>
            </config-property>
            <config-property>
              <description>How many events this server delivers to the bean at once, from 1 to 64.</description>
              <config-property-name>concurrency</config-property-name>
              <config-property-type>java.lang.String</config-property-type>
            </config-property>
            <config-property>
              <description>After how many failures an event is parked, from 1 to 1000.</description>
              <config-property-name>maxAttempts</config-property-name>
              <config-property-type>java.lang.String</config-property-type>
            </config-property>
            <config-property>
              <description>The pause after a first failure, from 10ms to 1h. It doubles each time, up to an hour.</description>
              <config-property-name>retryDelay</config-property-name>
              <config-property-type>java.lang.String</config-property-type>
            </config-property>
            <config-property>
              <description>How long after a delivery began, with no result, the event is given out again, from 1s to 1d.</description>
              <config-property-name>deliveryTimeout</config-property-name>
              <config-property-type>java.lang.String</config-property-type>
            </config-property>
            <config-property>
              <description>The JNDI name of the data source whose events it gets, if it is not the adapter's.</description>
              <config-property-name>dataSource</config-property-name>
              <config-property-type>java.lang.String</config-property-type>
            </config-property>
          </activationspec>
        </messagelistener>
      </messageadapter>
    </inbound-resourceadapter>
  </resourceadapter>
</connector>
