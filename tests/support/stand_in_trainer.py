"""A trainer for the stages after the network. A network of a few steps would find them too few beats to learn from."""

from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.training.fitting.trainer import Trainer


class StandInTrainer(Trainer):
    """The bundled network stands in for each fold's own, so its figures mean nothing."""

    def _networks(self, folds):
        return dict.fromkeys(folds, bundled_models().network)
