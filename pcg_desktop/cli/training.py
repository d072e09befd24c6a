"""`pcg-desktop train` and `pcg-desktop evaluate`."""

import argparse
import importlib.util
from pathlib import Path

from ..bundled import bundled
from .arguments import Commands, add_method, complain, positive


def add_commands(commands: Commands) -> None:
    train = commands.add_parser("train", help="rebuild the bundled models")
    train.add_argument("--output", type=Path, default=bundled("models"), metavar="DIR", help="instead of models/")
    evaluate = commands.add_parser("evaluate", help="measure accuracy on held-out subjects and stethoscopes")
    evaluate.add_argument("--plot", type=Path, default=Path("evaluation.png"), metavar="OUT.png")
    evaluate.add_argument("--jobs", type=positive(int), default=2, metavar="N", help="folds at a time")
    for parser, run in ((train, _train), (evaluate, _evaluate)):
        parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="see docs/training.md")
        add_method(parser)
        parser.add_argument("--steps", type=positive(int), metavar="N", help="network steps; fewer for a trial")
        parser.add_argument("--cache", type=Path, metavar="DIR", help="keep and reuse networks and features")
        parser.set_defaults(run=_run, work=run)


def _run(options: argparse.Namespace) -> int:
    from ..training.datasets import DataError
    from ..training.train import STEPS, Trainer

    try:
        options.trainer = Trainer.from_folder(options.data, options.steps or STEPS, options.cache)
    except DataError as error:
        return complain(error)
    options.work(options)
    return 0


def _train(options: argparse.Namespace) -> None:
    from ..analysis.models import save_models

    options.output.mkdir(parents=True, exist_ok=True)  # fail now rather than after the work
    models = options.trainer.shipped_models()
    save_models(models, options.output)
    print(f"Wrote {models.name} to {options.output}")


def _evaluate(options: argparse.Namespace) -> None:
    from ..analysis.models import bundled_models
    from ..training.evaluate import draw_curves, tables
    from ..training.trials import run_trials

    trials = run_trials(options.trainer, bundled_models(), options.jobs)
    print(f"Model `{bundled_models().name}`.\n\n{tables(trials)}")
    if importlib.util.find_spec("matplotlib"):
        draw_curves(trials, options.plot)
    else:
        complain("The curves were not drawn. They need matplotlib: pip install matplotlib")
