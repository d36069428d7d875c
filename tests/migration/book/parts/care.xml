<chapter id="care"><title>Caring for your &product;</title>
  <warning><para>Unplug it first.<indexterm><primary>Plug</primary></indexterm></para></warning>
  <procedure>
    <step><para>Fill it with vinegar, against <glossterm linkend="scale">scale</glossterm>.</para></step>
    <step><para>Wait.</para><substeps><step><para>Rinse <emphasis role="bold">twice</emphasis>.</para></step></substeps></step>
  </procedure>
  <qandaset><qandaentry><question><para>Milk?</para></question><answer><para><quote>No</quote>.</para></answer></qandaentry></qandaset>
</chapter>
