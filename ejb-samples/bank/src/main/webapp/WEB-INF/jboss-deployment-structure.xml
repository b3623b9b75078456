<?xml version="1.0" encoding="UTF-8"?>
<!-- For WildFly: the Earmark API comes from the RAR. -->
<jboss-deployment-structure xmlns="urn:jboss:deployment-structure:1.3">
  <deployment>
    <dependencies>
      <module name="deployment.earmark.rar"/>
    </dependencies>
  </deployment>
</jboss-deployment-structure>
