<countries><country code="FR">France</country><country code="NO">Norway</country></countries>
