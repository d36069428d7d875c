<?xml version="1.0" encoding="UTF-8"?>
<settings>
   <group name="printer">
      <setting name="name" value="Second floor"/>
      <!-- duplex = no jams the tray -->
      <setting name="duplex" value="yes"/>
   </group>
   <group name="paper">
      <setting name="size" value="A4"/>
   </group>
</settings>
