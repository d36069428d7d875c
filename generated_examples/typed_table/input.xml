<stock xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <part>
    <name>Lens</name><count>12</count><price>1249.5</price>
    <due>2031-03-04</due><fragile>1</fragile><tags>optics glass</tags>
  </part>
  <part>
    <name>Washer</name><count>48000</count><price>0.03</price>
    <due xsi:nil="true"/><fragile/><tags>steel</tags>
  </part>
</stock>
