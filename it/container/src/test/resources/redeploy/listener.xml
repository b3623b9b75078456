<?xml version="1.0" encoding="UTF-8"?>
<server>
  <featureManager>
    <feature>mdb-4.0</feature>
  </featureManager>

  <activationSpec id="shop/Bystander">
    <properties.earmark/>
  </activationSpec>
</server>
