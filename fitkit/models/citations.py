"""The works that more than one model or study cites."""

GONZALEZ_CALVET = "González Calvet, Res. Dev. Mater. Sci. 22(5), doi:10.31031/RDMS.2026.22.001050"
DUDCHIK_KULESHOV = (
    "Dudchik & Kuleshov, Response of second virial coefficients and intermolecular potential parameters to the "
    "adsorption and impurity perturbations (1986)"
)
SANTOS = "Santos, Phys. Rev. Lett. 109, 120601 (2012)"
CLISBY_MCCOY = "Clisby & McCoy, J. Stat. Phys. 122, 15 (2006)"
KOLAFA_LABIK_MALIJEVSKY = "Kolafa, Labík & Malijevský, PCCP 6, 2335 (2004)"
KOLAFA_NEZBEDA = "Kolafa & Nezbeda, Fluid Phase Equilib. 100, 1 (1994)"
HIRSCHFELDER = "Hirschfelder, Curtiss & Bird, Molecular Theory of Gases and Liquids (1954)"
LANGMUIR = "Langmuir, J. Am. Chem. Soc. 40, 1361 (1918)"
FRUMKIN = "Frumkin, Z. Phys. Chem. 116, 466 (1925)"
GRAHAME = "Grahame, Chem. Rev. 41, 441 (1947)"
CARNAHAN_STARLING = "Carnahan & Starling, J. Chem. Phys. 51, 635 (1969)"
LENNARD_JONES = "Jones, Proc. R. Soc. A 106, 463 (1924)"
PITZER = "Pitzer, J. Phys. Chem. 77, 268 (1973)"
IACOMI_LLEWELLYN = "Iacomi & Llewellyn, Adsorption 25, 1533 (2019), for the form used"
