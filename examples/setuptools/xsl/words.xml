<words>
  <hello xml:lang="en">Hello</hello>
  <hello xml:lang="fr">Bonjour</hello>
</words>
