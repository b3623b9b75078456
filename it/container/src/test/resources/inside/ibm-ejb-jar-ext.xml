<?xml version="1.0" encoding="UTF-8"?>
<ejb-jar-ext xmlns="http://websphere.ibm.com/xml/ns/javaee" version="1.1">
  <session name="LocalTransactions">
    <local-transaction boundary="BEAN_METHOD" resolver="CONTAINER_AT_BOUNDARY"/>
  </session>
</ejb-jar-ext>
