<?xml version="1.0" encoding="UTF-8"?><configuration>
  <database host="db1.example.org" port="5432">
    <user>shop</user>
    <password>(hidden)</password>
  </database>
  <cache host="cache.example.org" megabytes="512"/>
</configuration>