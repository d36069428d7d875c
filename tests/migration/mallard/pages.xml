<cache:cache xmlns:cache="http://projectmallard.org/cache/1.0/" xmlns="http://projectmallard.org/1.0/">
  <page cache:href="boil.page"/>
  <page cache:href="descale.page"/>
  <page cache:href="index.page"/>
</cache:cache>
