<configuration>
  <database host="db1.shop.internal" port="5432"><!-- Moves to db2 in March. -->
    <user>shop</user>
    <password>not-a-real-one</password>
  </database>
  <cache host="cache.shop.internal" megabytes="512"/>
</configuration>
