"""Scores an ENVI cube by Spectral Python's global RX detector, as a peer for replay.sh.

Usage: rx.py CUBE.hdr SCORES.hdr
"""

import sys

import numpy
import spectral

cube_path, scores_path = sys.argv[1:]
scores = spectral.rx(spectral.open_image(cube_path).load())
spectral.envi.save_image(scores_path, scores, dtype=numpy.float32)
