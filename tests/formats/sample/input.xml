<order date="2024-02-01">
  <line country="NO" price="1200.5">2 skis</line>
  <line country="FR" price="3">6 pears</line>
  <line country="NO" price="4">1 map</line>
</order>
