# The built-in mechanisms, in Cantera's format.
#
# Rate constants: J. Li, Z. Zhao, A. Kazakov and F. L. Dryer, Int. J. Chem. Kinet. 36 (2004) 566, as quoted, with
# nitrogen as the main bath gas. Polynomials and molecular data: GRI-Mech 3.0, by G. P. Smith et al. (1999), but for
# the enthalpy of formation of OH, which is that of B. Ruscic et al. (2002), as those rate constants assume.

units: {length: cm, quantity: mol, activation-energy: cal/mol}

phases:
- name: hydrogen
  thermo: ideal-gas
  species: [H2, O2, H2O, H, O, OH, HO2, H2O2, N2]
  kinetics: gas
  transport: mixture-averaged
- name: fuels
  thermo: ideal-gas
  species: [H2, CH4, C3H8, CO, O2, H2O, CO2, H, O, OH, N2, AR]
  transport: mixture-averaged

reactions:
# Chain branching
- equation: H + O2 <=> O + OH
  rate-constant: [3.547e15, -0.406, 16599]
- equation: O + H2 <=> H + OH
  rate-constant: [5.08e4, 2.67, 6290]
- equation: H2 + OH <=> H2O + H
  rate-constant: [2.16e8, 1.51, 3430]
- equation: O + H2O <=> 2 OH
  rate-constant: [2.97e6, 2.02, 13400]
# Dissociation and recombination
- equation: H2 + M <=> 2 H + M
  rate-constant: [4.577e19, -1.4, 104380]
  efficiencies: {H2: 2.5, H2O: 12}
- equation: 2 O + M <=> O2 + M
  rate-constant: [6.165e15, -0.5, 0]
  efficiencies: {H2: 2.5, H2O: 12}
- equation: O + H + M <=> OH + M
  rate-constant: [4.714e18, -1, 0]
  efficiencies: {H2: 2.5, H2O: 12}
- equation: H + OH + M <=> H2O + M
  rate-constant: [3.8e22, -2, 0]
  efficiencies: {H2: 2.5, H2O: 12}
# Hydroperoxyl
- equation: H + O2 (+M) <=> HO2 (+M)
  type: falloff
  high-P-rate-constant: [1.475e12, 0.6, 0]
  low-P-rate-constant: [6.366e20, -1.72, 524.8]
  Troe: {A: 0.8, T3: 1e-30, T1: 1e30}
  efficiencies: {H2: 2, H2O: 11, O2: 0.78}
- equation: HO2 + H <=> H2 + O2
  rate-constant: [1.66e13, 0, 823]
- equation: HO2 + H <=> 2 OH
  rate-constant: [7.079e13, 0, 295]
- equation: HO2 + O <=> O2 + OH
  rate-constant: [3.25e13, 0, 0]
- equation: HO2 + OH <=> H2O + O2
  rate-constant: [2.89e13, 0, -497]
# Peroxide
- equation: 2 HO2 <=> H2O2 + O2
  rate-constant: [4.2e14, 0, 11982]
  duplicate: true
- equation: 2 HO2 <=> H2O2 + O2
  rate-constant: [1.3e11, 0, -1629.3]
  duplicate: true
- equation: H2O2 (+M) <=> 2 OH (+M)
  type: falloff
  high-P-rate-constant: [2.951e14, 0, 48430]
  low-P-rate-constant: [1.202e17, 0, 45500]
  Troe: {A: 0.5, T3: 1e-30, T1: 1e30}
  efficiencies: {H2: 2.5, H2O: 12}
- equation: H2O2 + H <=> H2O + OH
  rate-constant: [2.41e13, 0, 3970]
- equation: H2O2 + H <=> HO2 + H2
  rate-constant: [4.82e13, 0, 7950]
- equation: H2O2 + O <=> OH + HO2
  rate-constant: [9.55e6, 2, 3970]
- equation: H2O2 + OH <=> HO2 + H2O
  rate-constant: [1e12, 0, 0]
  duplicate: true
- equation: H2O2 + OH <=> HO2 + H2O
  rate-constant: [5.8e14, 0, 9557]
  duplicate: true

species:
- name: H2
  composition: {H: 2}
  transport: {model: gas, geometry: linear, diameter: 2.92, well-depth: 38, polarizability: 0.79, rotational-relaxation: 280}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [2.34433112, 0.00798052075, -1.9478151e-05, 2.01572094e-08, -7.37611761e-12, -917.935173, 0.683010238]
    - [3.3372792, -4.94024731e-05, 4.99456778e-07, -1.79566394e-10, 2.00255376e-14, -950.158922, -3.20502331]
- name: CH4
  composition: {C: 1, H: 4}
  transport: {model: gas, geometry: nonlinear, diameter: 3.746, well-depth: 141.4, polarizability: 2.6, rotational-relaxation: 13}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [5.14987613, -0.0136709788, 4.91800599e-05, -4.84743026e-08, 1.66693956e-11, -10246.6476, -4.64130376]
    - [0.074851495, 0.0133909467, -5.73285809e-06, 1.22292535e-09, -1.0181523e-13, -9468.34459, 18.437318]
- name: C3H8
  composition: {C: 3, H: 8}
  transport: {model: gas, geometry: nonlinear, diameter: 4.982, well-depth: 266.8, rotational-relaxation: 1}
  thermo:
    model: NASA7
    temperature-ranges: [300, 1000, 5000]
    data:
    - [0.93355381, 0.026424579, 6.1059727e-06, -2.1977499e-08, 9.5149253e-12, -13958.52, 19.201691]
    - [7.5341368, 0.018872239, -6.2718491e-06, 9.1475649e-10, -4.7838069e-14, -16467.516, -17.892349]
- name: CO
  composition: {C: 1, O: 1}
  transport: {model: gas, geometry: linear, diameter: 3.65, well-depth: 98.1, polarizability: 1.95, rotational-relaxation: 1.8}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [3.57953347, -0.00061035368, 1.01681433e-06, 9.07005884e-10, -9.04424499e-13, -14344.086, 3.50840928]
    - [2.71518561, 0.00206252743, -9.98825771e-07, 2.30053008e-10, -2.03647716e-14, -14151.8724, 7.81868772]
- name: O2
  composition: {O: 2}
  transport: {model: gas, geometry: linear, diameter: 3.458, well-depth: 107.4, polarizability: 1.6, rotational-relaxation: 3.8}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [3.78245636, -0.00299673416, 9.84730201e-06, -9.68129509e-09, 3.24372837e-12, -1063.94356, 3.65767573]
    - [3.28253784, 0.00148308754, -7.57966669e-07, 2.09470555e-10, -2.16717794e-14, -1088.45772, 5.45323129]
- name: H2O
  composition: {H: 2, O: 1}
  transport: {model: gas, geometry: nonlinear, diameter: 2.605, well-depth: 572.4, dipole: 1.844, rotational-relaxation: 4}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [4.19864056, -0.0020364341, 6.52040211e-06, -5.48797062e-09, 1.77197817e-12, -30293.7267, -0.849032208]
    - [3.03399249, 0.00217691804, -1.64072518e-07, -9.7041987e-11, 1.68200992e-14, -30004.2971, 4.9667701]
- name: CO2
  composition: {C: 1, O: 2}
  transport: {model: gas, geometry: linear, diameter: 3.763, well-depth: 244, polarizability: 2.65, rotational-relaxation: 2.1}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [2.35677352, 0.00898459677, -7.12356269e-06, 2.45919022e-09, -1.43699548e-13, -48371.9697, 9.90105222]
    - [3.85746029, 0.00441437026, -2.21481404e-06, 5.23490188e-10, -4.72084164e-14, -48759.166, 2.27163806]
- name: H
  composition: {H: 1}
  transport: {model: gas, geometry: atom, diameter: 2.05, well-depth: 145}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [2.5, 7.05332819e-13, -1.99591964e-15, 2.30081632e-18, -9.27732332e-22, 25473.6599, -0.446682853]
    - [2.50000001, -2.30842973e-11, 1.61561948e-14, -4.73515235e-18, 4.98197357e-22, 25473.6599, -0.446682914]
- name: O
  composition: {O: 1}
  transport: {model: gas, geometry: atom, diameter: 2.75, well-depth: 80}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [3.1682671, -0.00327931884, 6.64306396e-06, -6.12806624e-09, 2.11265971e-12, 29122.2592, 2.05193346]
    - [2.56942078, -8.59741137e-05, 4.19484589e-08, -1.00177799e-11, 1.22833691e-15, 29217.5791, 4.78433864]
- name: OH
  composition: {H: 1, O: 1}
  transport: {model: gas, geometry: linear, diameter: 2.75, well-depth: 80}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [3.99201543, -0.00240131752, 4.61793841e-06, -3.88113333e-09, 1.3641147e-12, 3368.897, -0.103925458]
    - [3.09288767, 0.000548429716, 1.26505228e-07, -8.79461556e-11, 1.17412376e-14, 3612.474, 4.4766961]
- name: HO2
  composition: {H: 1, O: 2}
  transport: {model: gas, geometry: nonlinear, diameter: 3.458, well-depth: 107.4, rotational-relaxation: 1}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [4.30179801, -0.00474912051, 2.11582891e-05, -2.42763894e-08, 9.29225124e-12, 294.80804, 3.71666245]
    - [4.0172109, 0.00223982013, -6.3365815e-07, 1.1424637e-10, -1.07908535e-14, 111.856713, 3.78510215]
- name: H2O2
  composition: {H: 2, O: 2}
  transport: {model: gas, geometry: nonlinear, diameter: 3.458, well-depth: 107.4, rotational-relaxation: 3.8}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [4.27611269, -0.000542822417, 1.67335701e-05, -2.15770813e-08, 8.62454363e-12, -17702.5821, 3.43505074]
    - [4.16500285, 0.00490831694, -1.90139225e-06, 3.71185986e-10, -2.87908305e-14, -17861.7877, 2.91615662]
- name: N2
  composition: {N: 2}
  transport: {model: gas, geometry: linear, diameter: 3.621, well-depth: 97.53, polarizability: 1.76, rotational-relaxation: 4}
  thermo:
    model: NASA7
    temperature-ranges: [300, 1000, 5000]
    data:
    - [3.298677, 0.0014082404, -3.963222e-06, 5.641515e-09, -2.444854e-12, -1020.8999, 3.950372]
    - [2.92664, 0.0014879768, -5.68476e-07, 1.0097038e-10, -6.753351e-15, -922.7977, 5.980528]
- name: AR
  composition: {Ar: 1}
  transport: {model: gas, geometry: atom, diameter: 3.33, well-depth: 136.5}
  thermo:
    model: NASA7
    temperature-ranges: [300, 1000, 5000]
    data:
    - [2.5, 0.0, 0.0, 0.0, 0.0, -745.375, 4.366]
    - [2.5, 0.0, 0.0, 0.0, 0.0, -745.375, 4.366]
