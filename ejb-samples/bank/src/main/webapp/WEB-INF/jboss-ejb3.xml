<?xml version="1.0" encoding="UTF-8"?>
<!-- For WildFly, which does not read annotations in the RAR and would wrap a refusal in an EJBException. -->
<jboss:ejb-jar xmlns:jboss="urn:jboss:jakartaee:1.0" xmlns="https://jakarta.ee/xml/ns/jakartaee" version="4.0">
  <assembly-descriptor>
    <application-exception>
      <exception-class>io.earmark.RefusedException</exception-class>
      <rollback>true</rollback>
    </application-exception>
  </assembly-descriptor>
</jboss:ejb-jar>
