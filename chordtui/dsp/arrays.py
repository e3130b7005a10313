"""What every signal stage agrees on."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

# Every recogniser listens at this rate: harmony lies below 5 kHz.
RATE = 11025
# Samples from one analysis frame to the next, 35 ms.
HOP = 384
FRAME_SECONDS = HOP / RATE
