<?xml version="1.0" encoding="UTF-8"?>
<server>
  <applicationMonitor pollingRate="100ms"/>

  <!-- The pool closes what it gets back, so a connection that stays open was never returned. -->
  <dataSource id="earmarkDatabase">
    <connectionManager id="pool" maxIdleTime="1s" reapTime="1s"/>
  </dataSource>
</server>
