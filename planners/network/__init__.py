"""Network design: depots, suppliers, fleet and routes against cost, time, risk and fleet cost."""
