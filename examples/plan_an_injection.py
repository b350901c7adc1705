"""Plan an injection: the pressure at which a gas is miscible, and how it swells the oil.

It takes seconds with the Fortran core, and minutes without.
"""

import pvtkit as pvt

analysis = {"C1": 30, "C2": 8, "C3": 7, "nC5": 10, "C7+": 45}
oil = pvt.eos("pr78", pvt.characterize(analysis, molar_mass="190 g/mol", sg=0.83, split=3))
T = "90 degC"

for name, gas in {"CO2": {"CO2": 100}, "Rich gas": {"C1": 65, "C2": 20, "C3": 15}}.items():
    flood = pvt.minimum_miscibility_pressure(oil, gas=gas, T=T)
    bar, doubt = flood.P / 1e5, flood.uncertainty / 1e5
    print(f"{name} is miscible from {bar:.0f} +- {doubt:.0f} bar, by a {flood.mechanism} drive.")

test = pvt.swelling_test(oil, gas={"CO2": 100}, T=T, added=[0, 0.25, 0.5, 1, 1.5])
print(test.table(units="metric").to_string())
pvt.plots.save(pvt.plots.swelling_plot(test), "swelling.png")
