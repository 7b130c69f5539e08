"""Tells whether a network has been trained."""

import torch

torch.set_num_threads(1)


def weights(module):
    return torch.cat([parameter.detach().flatten() for parameter in module.parameters()])


def learned(before, module):
    after = weights(module)
    return bool(after.isfinite().all()) and not torch.equal(before, after)
