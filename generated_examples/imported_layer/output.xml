<ul>
   <li>
      <b>Barley soup</b>
      <span>9.50 CHF</span>
   </li>
   <li>
      <b>Lentil salad</b>
      <abbr title="vegan">V</abbr>
      <span>14.00 CHF</span>
   </li>
   <li>
      <mark>
         <b>Chestnut stew</b>
         <abbr title="vegan">V</abbr>
      </mark>
      <span>21.80 CHF</span>
   </li>
</ul>
