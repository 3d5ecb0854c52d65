"""Seeds derived by name, so that adding one random stream leaves the others alone."""

from hashlib import blake2b

import numpy as np


def derive_seed(seed: int, *names: str | int) -> int:
    """A 63-bit seed that depends only on `seed` and the names."""
    key = "/".join(str(part) for part in (seed, *names))
    return int.from_bytes(blake2b(key.encode(), digest_size=8).digest()) >> 1


def random_stream(seed: int, *names: str | int) -> np.random.Generator:
    return np.random.default_rng(derive_seed(seed, *names))
