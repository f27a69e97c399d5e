"""Values from the result logs of ShearLab-PPFT 1.0, by G. Kutyniok, M. Shahram and X. Zhuang.

The paper prints few of them. Each comment names the logs, which lie in the toolbox's Tests/ folder.
R is 8 unless it is given. docs/evidence.md says how well each is met.
"""

# fmt: off

# LogfileForShearInvarianceN128R8Slope0.5.txt and Output_Files/D5/. By (N, shear), then by scale.
SHEAR = {
    (128, 0.5): {1: 8.885732e-05, 2: 0.0009643749, 3: 0.004937673, 4: 0.001244313},
    (256, 0.25): {2: 7.774367e-05, 3: 0.0007884436, 4: 0.002003463},
}

# LogfileForShearInvarianceN256R8Slope0.5.txt. By scale j, then by shear index s, in millionths: the
# largest modulus of the twin sum (j, s) of the horizontal line, that of the twin sum (j, s − 2ʲ/2)
# of the line sheared by ½, and that of their difference.
TILE_PEAKS = {
    1: {
        0: (97110, 97222, 112), 1: (21139, 21152, 21),
    },
    2: {
        -1: (6660, 6708, 95), 0: (50978, 51870, 891), 1: (6695, 6743, 95), 2: (2621, 2639, 36),
        3: (1704, 1716, 23),
    },
    3: {
        -3: (378, 408, 76), -2: (601, 648, 115), -1: (1634, 1758, 303), 0: (12510, 16455, 5292),
        1: (1678, 1802, 303), 2: (657, 704, 115), 3: (435, 465, 76), 4: (328, 351, 59),
        5: (268, 286, 50), 6: (226, 241, 46), 7: (197, 210, 44),
    },
    4: {
        -7: (276, 89, 187), -6: (317, 112, 205), -5: (374, 140, 234), -4: (456, 176, 281),
        -3: (592, 230, 363), -2: (863, 330, 535), -1: (2092, 873, 1374), 0: (14087, 5091, 11778),
        1: (2046, 826, 1374), 2: (712, 244, 535), 3: (440, 165, 363), 4: (304, 148, 281),
        5: (221, 140, 234), 6: (165, 135, 205), 7: (126, 132, 187), 8: (99, 131, 176),
        9: (78, 138, 171), 10: (60, 148, 171), 11: (49, 158, 175), 12: (53, 176, 185),
        13: (57, 208, 203), 14: (60, 251, 234), 15: (63, 361, 356),
    },
}

# M_geo1 and M_geo2, by (N, whether we need the phased window to meet them). The first two are from
# LogfileForGeomExactN128R8.txt and its like for N = 256, and the third is from Output_Files/D7/.
GEOMETRY = {
    (128, False): (-1.252262, -1.251237),
    (256, False): (-1.321316, -2.032869),
    (256, True): (-1.352757, -2.032056),
}

# LogfileForIsometryN32R8P1.txt and …P5.txt: the least and greatest eigenvalue of P* w P at N = 32,
# and M_isom1.
ISOMETRY = {
    "choice1": (0.873503191527, 1.158355180747, 0.01012),
    "choice2": (0.837454742702, 1.15584288009, 0.013085),
}

# Output_Files/D2/: the condition number, by N. These logs do not name their weights.
CONDITION_OF_UNNAMED_WEIGHTS = {64: 1.430606, 128: 1.548385, 256: 1.658351, 512: 1.762697}

# Output_Files/D1/: M_alg, by (N, R).
EXACTNESS = {
    (256, 2): 4.083094e-16, (256, 4): 4.344211e-16, (256, 8): 4.631517e-16,
    (512, 2): 4.981781e-16, (512, 4): 4.479024e-16, (1024, 2): 4.831875e-16,
}

# Output_Files/D4/. By (N, the scale of the shearlet).
LOCALISATION = {
    (128, 2): {
        "M_decay1": -1.050926, "M_supp": 0.09015209, "M_decay2": -2.67795, "M_smooth1": 1.291465,
        "M_smooth2": 0.812532,
    },
    (256, 2): {
        "M_decay1": -0.999726, "M_supp": 0.08978126, "M_decay2": -2.621014, "M_smooth1": 1.170936,
        "M_smooth2": 0.62961,
    },
    (512, 3): {
        "M_decay1": -1.919617, "M_supp": 5.5e-05, "M_decay2": -3.256887, "M_smooth1": 1.318674,
        "M_smooth2": 0.734368,
    },
}

# LogfileForRobustnessN256R8.txt: the largest coefficient of the Gaussian, with weights.
LARGEST_WEIGHTED_COEFFICIENT = 0.037016

# Output_Files/D8/. By N, measure and level. At N = 512, these are the levels beyond Table 9's.
ROBUSTNESS = {
    64: {
        "M_thres1": {
            2: 1.211365e-06, 4: 0.0006767746, 6: 0.01336789, 8: 0.03247735, 10: 0.195792,
            12: 0.6393098, 14: 0.7906476, 16: 0.9726687, 18: 0.977696, 20: 0.9882883,
        },
        "M_thres2": {
            0.001: 0.006923865, 0.011: 0.0212552, 0.021: 0.03399496, 0.031: 0.05371164,
            0.041: 0.08560271, 0.051: 0.1077572, 0.061: 0.1314484, 0.071: 0.1612574,
            0.081: 0.1843255, 0.091: 0.2112344,
        },
        "M_quant": {
            5: 0.08791027, 4.5: 0.1328709, 4: 0.1736465, 3.5: 0.2545385, 3: 0.3101538,
            2.5: 0.3994711, 2: 0.5212944, 1.5: 0.7280145, 1: 0.6845521, 0.5: 0.7576269,
        },
    },
    256: {
        "M_thres1": {
            2: 4.401543e-08, 4: 2.961835e-06, 6: 0.0001302715, 8: 0.004047325, 10: 0.03193062,
            12: 0.1414746, 14: 0.3000471, 16: 0.4592664, 18: 0.9427666, 20: 0.9931255,
        },
        "M_thres2": {
            0.01: 0.04761241, 0.11: 0.3000471, 0.21: 0.332109, 0.31: 0.4137365, 0.41: 0.4592664,
            0.51: 0.5598191, 0.61: 0.6270486, 0.71: 0.8104872, 0.81: 0.9262459, 0.91: 0.9363306,
        },
        "M_quant": {
            5: 0.167672, 4.5: 0.2292069, 4: 0.2759484, 3.5: 0.2949556, 3: 0.3585737, 2.5: 0.3254315,
            2: 0.3754778, 1.5: 0.4995409, 1: 0.4478416, 0.5: 0.4184541,
        },
    },
    512: {
        "M_thres1": {
            12: 0.03060249, 14: 0.1435937, 16: 0.4317586, 18: 0.5916119, 20: 0.9704346,
        },
        "M_thres2": {
            0.051: 0.1911757, 0.061: 0.2233899, 0.071: 0.2498795, 0.081: 0.3026442,
            0.091: 0.3277085,
        },
        "M_quant": {
            5.5: 0.1203444, 5: 0.1634042, 4.5: 0.2311992, 4: 0.2618186, 3.5: 0.3145438,
        },
    },
}
