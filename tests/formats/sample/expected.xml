<report for="Kim" shop="Corner Shop" motto="Kept in the stylesheet">
   <edition>99.5</edition>
   <country name="France" total="3.00">
      <line>ii. <b>12 *</b> PEARS</line>
   </country>
   <country name="Norway" total="1,204.50">
      <dear seen="1">
         <line>i. <b>4 *</b> SKIS</line>
      </dear>
      <line>iii. <b>2 *</b> MAP</line>
   </country>
   <caught>FOAR0001</caught>
</report>

