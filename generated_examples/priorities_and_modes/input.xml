<guide>
  <title>Looking after a bicycle</title>
  <section id="chain">
    <title>The chain</title>
    <para>Wipe it, then put one drop of oil on <emphasis>each</emphasis> roller.</para>
    <warning>
      <para>Keep oil away from the brakes.</para>
      <para status="draft">Say something about solvents.</para>
    </warning>
  </section>
  <section id="tyres">
    <title>The tyres</title>
    <para>Check the pressure every week.</para>
  </section>
  <section id="gears" status="draft">
    <title>The gears</title>
  </section>
</guide>
