<order number="1042" unit="kg">
  <pallet>
    <part name="table top" weight="12.5"/>
    <box count="4">
      <part name="leg" weight="1.2"/>
      <box count="3">
        <part name="bolt" weight="0.05"/>
      </box>
    </box>
  </pallet>
</order>
