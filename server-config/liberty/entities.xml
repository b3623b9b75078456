<?xml version="1.0" encoding="UTF-8"?>
<!--
  For applications with @Escrowed fields. Include this file after earmark.xml.

  They need to see EclipseLink, and Liberty lends the RAR's classes only to an application that
  sees the same APIs as the RAR. So every application that uses Earmark on this server needs

    <classloader classProviderRef="earmark" apiTypeVisibility="+third-party"/>
-->
<server>
  <resourceAdapter id="earmark">
    <classloader apiTypeVisibility="+third-party"/>
  </resourceAdapter>
</server>
