<?xml version="1.0" encoding="UTF-8"?>
<server>
  <featureManager>
    <feature>mdb-4.0</feature>
  </featureManager>

  <activationSpec id="shop/Restocker">
    <properties.earmark/>
  </activationSpec>

  <webApplication id="faulty" location="faulty.war">
    <classloader classProviderRef="earmark"/>
  </webApplication>
</server>
