<order buyer="the purchasing desk">
  <line sku="tea" price="4" quantity="0"/>
  <line sku="urn" price="250" quantity="6"/>
  <line sku="cup" free="yes" quantity="0"/>
</order>
