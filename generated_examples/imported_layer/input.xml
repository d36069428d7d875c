<menu>
  <dish><name>Barley soup</name><price>9.5</price></dish>
  <dish diet="vegan"><name>Lentil salad</name><price>14</price></dish>
  <dish diet="vegan" special="yes"><name>Chestnut stew</name><price>21.8</price></dish>
</menu>
