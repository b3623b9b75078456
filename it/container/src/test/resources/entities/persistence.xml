<?xml version="1.0" encoding="UTF-8"?>
<persistence xmlns="https://jakarta.ee/xml/ns/persistence" version="3.0">
  <!-- Weaving and the shared cache are on, as they are by default. -->
  <persistence-unit name="entities">
    <provider>org.eclipse.persistence.jpa.PersistenceProvider</provider>
    <jta-data-source>jdbc/shop</jta-data-source>
    <properties>
      <property name="eclipselink.session.customizer" value="io.earmark.jpa.EscrowCustomizer"/>
    </properties>
  </persistence-unit>
</persistence>
