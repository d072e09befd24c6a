"""`pcg-desktop train` and `pcg-desktop evaluate`."""

import argparse
import importlib.util
import tempfile
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.durable import write_whole
from pcg_desktop.methods import DEFAULT, METHODS

from .arguments import Commands, complain, positive

if TYPE_CHECKING:
    from pcg_desktop.training.evaluation.bench import Trial
    from pcg_desktop.training.fitting.trainer import Trainer

_ALL = "all"


def add_commands(commands: Commands) -> None:
    """Adds `train` and `evaluate`, which share most options."""
    train = commands.add_parser("train", help="rebuild the bundled models, or fit one on your own recordings")
    train.add_argument("--output", type=Path, metavar="DIR", help="where to write the models")
    evaluate = commands.add_parser("evaluate", help="measure accuracy on held-out subjects and stethoscopes")
    evaluate.add_argument("--output", type=Path, metavar="DIR", help="fit all the models too, and write them here")
    evaluate.add_argument("--figures", type=Path, metavar="DIR", help="write the pages of figures here")
    evaluate.add_argument("--plot", type=Path, metavar="OUT.png")
    evaluate.add_argument("--measured", type=Path, metavar="OUT.json", help="write the figures that the app shows")
    evaluate.add_argument("--assessment", type=Path, metavar="OUT.json", help="write the model of whole exams")
    evaluate.add_argument("--fold", type=int, choices=range(5), help="try an idea on this fold alone")
    evaluate.add_argument("--unheard", action="store_true", help="measure only false alarms on unheard stethoscopes")
    for parser, work, method in ((train, _train, _ALL), (evaluate, _evaluate, DEFAULT)):
        parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="see docs/training.md")
        parser.add_argument("--method", default=method, choices=(*METHODS, _ALL))
        parser.add_argument("--jobs", type=positive(int), default=2, metavar="N", help="processes")
        parser.add_argument("--steps", type=positive(int), metavar="N", help="network steps; fewer for a trial")
        parser.add_argument("--cache", type=Path, metavar="DIR", help="keep and reuse networks and features")
        parser.add_argument("--bfloat16", action="store_true", help="quicker on processors that have it")
        parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the network's training")
        parser.set_defaults(run=_run, work=work)


def _run(options: argparse.Namespace) -> int:
    from pcg_desktop.audio.files.read_write import AudioError
    from pcg_desktop.training.data.datasets import DataError

    with tempfile.TemporaryDirectory() as scratch:  # the processes share their networks through it
        options.cache = options.cache or Path(scratch)
        options.methods = METHODS if options.method == _ALL else (options.method,)
        try:
            return options.work(options)
        except (DataError, AudioError) as error:
            return complain(error)


def _trainer(options: argparse.Namespace) -> "Trainer":
    from pcg_desktop.training.cache import Cache
    from pcg_desktop.training.data.datasets import DataError

    if not importlib.util.find_spec("torch"):
        raise DataError("Training on the public recordings needs PyTorch: pip install torch")
    from pcg_desktop.training.fitting.trainer import STEPS, Trainer

    steps = options.steps or STEPS
    return Trainer.from_folder(options.data, steps, Cache(options.cache), options.bfloat16, options.seed)


def _train(options: argparse.Namespace) -> int:
    from pcg_desktop.training.data.datasets import holds_public_sets

    if not holds_public_sets(options.data):
        return _train_on_own(options)
    trainer, output = _trainer(options), options.output or bundled("models")
    output.mkdir(parents=True, exist_ok=True)  # fail now rather than after the work
    print(*trainer.rebuild_all(options.methods, output, options.jobs), sep="\n")
    return 0


def _train_on_own(options: argparse.Namespace) -> int:
    from pcg_desktop.analysis.models.default_model import adopt, save_models
    from pcg_desktop.common.folders import data_folder
    from pcg_desktop.training.data.own_sets import load_own
    from pcg_desktop.training.train_own import fit_method_on, improve_with

    recordings = load_own(options.data)
    classes = ", ".join(f"{count} {label}" for label, count in sorted(Counter(e.label for e in recordings).items()))
    print(f"{len({each.subject for each in recordings})} subjects. Recordings: {classes}.")
    output = options.output or data_folder("models")
    if options.method not in (DEFAULT, _ALL):
        model = fit_method_on(options.method, recordings)
        model.save(output)
        print(f"Wrote {model.name} to {output}")
        return 0
    improvement = improve_with(recordings)
    for moment, held_out in (("before", improvement.before), ("after", improvement.after)):
        print(f"Held out, {moment}: sensitivity {held_out.sensitivity:.2f}, specificity {held_out.specificity:.2f}")
    if options.output:
        save_models(improvement.models, output)
    elif improvement.is_no_worse:
        adopt(improvement.models)
    else:
        print("The refitted model did worse, and was not adopted.")
        return 0
    print(f"Wrote {improvement.models.name} to {output}")
    return 0


def _evaluate(options: argparse.Namespace) -> int:
    trainer, output = _trainer(options), options.output
    if options.unheard:
        return _report_on_the_unheard(trainer, options)
    for folder in filter(None, (output, options.figures)):
        folder.mkdir(parents=True, exist_ok=True)  # fail now rather than after the work
    trials = _trials(trainer, options) if DEFAULT in options.methods else []
    if output:
        print(*trainer.rebuild_all(options.methods, output, options.jobs), sep="\n")
    if trials:
        _report_on_the_default(trials, options)
    if options.method != DEFAULT or options.measured:
        _report_on_the_methods(trainer, trials, options)
    return 0


def _trials(trainer: "Trainer", options: argparse.Namespace) -> list["Trial"]:
    from pcg_desktop.analysis.models.default_model import bundled_models
    from pcg_desktop.training.data.folds import EVALUATION_FOLDS
    from pcg_desktop.training.evaluation.cross_validation import fold_trials, run_trials

    if options.fold is not None:
        fold = EVALUATION_FOLDS[options.fold]
        trainer.share_work([fold], options.jobs)
        return fold_trials(trainer, fold)
    if options.output:
        return run_trials(trainer, None, options.jobs)
    return run_trials(trainer, bundled_models(), options.jobs)


def _report_on_the_unheard(trainer: "Trainer", options: argparse.Namespace) -> int:
    from pcg_desktop.training.evaluation import report
    from pcg_desktop.training.evaluation.cross_validation import unheard_trials

    print(report.unheard_table(unheard_trials(trainer, options.jobs)))
    return 0


def _report_on_the_default(trials: list["Trial"], options: argparse.Namespace) -> None:
    from pcg_desktop.analysis.models import exam_model
    from pcg_desktop.analysis.models.default_model import load_models
    from pcg_desktop.training.evaluation import report
    from pcg_desktop.training.evaluation.whole_exams import exam_model_of

    shipped = exam_model.bundled_exam_model()
    if options.assessment or options.output:
        shipped = exam_model_of(trials) or shipped
    if options.assessment:
        shipped.save(options.assessment)
    if options.output:
        shipped.save(options.output / exam_model.FILE)
    models = load_models(options.output or bundled("models"))
    _publish(report.figures_page(trials, models, shipped), report.FIGURES_FILE, options)
    if importlib.util.find_spec("matplotlib"):
        report.draw_curves(trials, options.plot or (options.figures or Path()) / report.CURVES_FILE)
    else:
        complain("The curves were not drawn. They need matplotlib: pip install matplotlib")


def _report_on_the_methods(trainer: "Trainer", trials: list["Trial"], options: argparse.Namespace) -> None:
    from pcg_desktop.methods import measured_accuracy
    from pcg_desktop.training.evaluation import report
    from pcg_desktop.training.evaluation.method_trials import evaluate_methods

    folder = options.output or bundled("models")
    text, records = evaluate_methods(trainer, options.methods, folder, trials, options.jobs)
    _publish(text, report.METHODS_FILE, options)
    if options.output:
        measured_accuracy.save_measured_accuracy(records, options.output / measured_accuracy.FILE)
    if options.measured:
        measured_accuracy.save_measured_accuracy(records, options.measured)


def _publish(text: str, file: str, options: argparse.Namespace) -> None:
    print(text, flush=True)
    if options.figures:
        write_whole(options.figures / file, text.encode(), private=False)
