"""Compares Python policies with built-in ones, as `caric-gym eval` does."""

import os
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any

from typing_extensions import Unpack

from caric_gym._actors import POLICY_FORM, Actor, NotAPolicyError, Policy, described, generators_kept
from caric_gym._errors import InputError
from caric_gym._form import Form
from caric_gym._frames import encode_frame
from caric_gym._options import DEFAULT_TASK, AgentOptions, Options, Scenario, camel_case, present, to_wire
from caric_gym._remote import check_description
from caric_gym._server import Server


class Results(dict[str, Any]):
    """The content of `results.json`. Printed, it is the leaderboard."""

    leaderboard = ""

    @property
    def mean_q(self) -> dict[str, float]:
        """Each policy's mean Q, best first. `held_to_task` tells which of them compete on equal terms."""
        return {row["policy"]: float(row["q"]["mean"]["value"]) for row in self["summary"]["overall"]["standings"]}

    @property
    def held_to_task(self) -> dict[str, bool | None]:
        """Whether each policy had exactly the task's observations and actions. None if there was no task."""
        return {row["policy"]: row.get("heldToTask") for row in self["summary"]["overall"]["standings"]}

    def __str__(self) -> str:
        return self.leaderboard


def _named(policy: Policy | Mapping[str, Policy | Sequence[Policy]], name: str | None) -> list[tuple[str, Policy]]:
    """A name and a policy for each training run."""
    if not isinstance(policy, Mapping):
        own = getattr(policy, "__name__", type(policy).__name__)
        policy = {name or ("python" if own == "<lambda>" else own): policy}
    elif name is not None:
        raise InputError("name is for one policy. The keys of a dict name its policies.")
    runs: list[tuple[str, Any]] = []
    for key, entry in policy.items():
        runs += [(key, run) for run in entry] if isinstance(entry, list | tuple) and entry else [(key, entry)]
    for _, run in runs:
        if not callable(run):
            raise InputError(f"{POLICY_FORM}, but policy is {run!r}. Built-in policies go in baselines.")
    return runs


def _seed_list(seeds: Any, what: str) -> Any:
    if seeds is None or isinstance(seeds, str):
        return seeds
    if not isinstance(seeds, Iterable):
        raise InputError(f"{what} must be a list of seeds, a range or text such as '0-9', but is {seeds!r}.")
    return list(seeds)


def evaluate(
    policy: Policy | Mapping[str, Policy | Sequence[Policy]],
    *,
    task: str | Sequence[str] | None = None,
    scenario: Scenario | None = None,
    scenarios: Sequence[Scenario] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    seeds: str | Iterable[int] = "0-9",
    baselines: str | Iterable[str | os.PathLike[str]] | None = None,
    out: str | os.PathLike[str] | None = None,
    record: bool | str | Iterable[int] | None = None,
    name: str | None = None,
    workers: int | None = None,
    **options: Unpack[AgentOptions],
) -> Results:
    """Flies a policy and the baselines on the same seeds, and compares them.

    Args:
        policy: Called with each drone's name at the start of each mission. The function that it returns gets that
            drone's observations as `parallel_env` gives them, and the mask too if it has a parameter `action_mask`.
            A dict holds several policies by name, and a list in it the training runs of one.
        task: A name, several, or `all`. With several, `sweep` flies too, and Q is also given as a share of its Q.
        scenario: In place of the task's.
        scenarios: Several, each of which is flown on every seed.
        vary: A study: the values of some options or rules, such as `{"radio.delay_s": [0, 1]}`.
        seeds: Numbers, or text such as `0-99` or `validation:0-19`.
        baselines: What `--policy` takes, or `sampled`. The default is `sampled`, and `reactive` for a guided task or
            `greedy` for any other.
        out: The folder for the results, the report and the replays. One that holds a finished evaluation is refused. In
            an unfinished one, the saved missions of built-in baselines are kept.
        record: The seeds whose missions get a replay, or True for all. The default is the first.
        name: The policy's name in the results.
        workers: Threads for the baselines. The default is one for each core.
        **options: The options that decide what a drone observes and how it acts. With one that differs from
            the task's, the results have `baseTask` and `taskChanges` in place of `task`.

    Returns:
        The results. A mission in which a policy raised, or gave a bad action, counts as Q = 0 and gets a warning.
    """
    policies = _named(policy, name)
    if scenario is not None and scenarios is not None:
        raise InputError("Give scenario or scenarios, not both.")
    given = Options(scenario, options, DEFAULT_TASK if task is None and scenarios is None else None)
    if given.reward_functions:
        # A reward has no bearing on Q, and the simulator cannot name this one.
        del given.wire["reward"]
    seeds = _seed_list(seeds, "seeds")
    request = {
        "options": given.wire,
        "tasks": task if task is None or isinstance(task, str) else _list(task, "task"),
        "scenarios": None if scenarios is None else _list(scenarios, "scenarios"),
        "vary": _variations(vary),
        "policies": [key for key, _ in policies],
        "baselines": baselines.split(",") if isinstance(baselines, str) else _optional_list(baselines),
        "seeds": seeds,
        "out": out,
        "record": (seeds if record else []) if isinstance(record, bool) else _seed_list(record, "record"),
        "workers": workers,
    }
    with closing(Server()) as server, generators_kept():
        answer = _answer_questions(server, present(request), [run for _, run in policies], given)
    results = Results(answer["results"])
    results.leaderboard = answer["leaderboard"]
    if failed := [mission for mission in results["missions"] if mission["status"] == "failed"]:
        first = failed[0]
        warnings.warn(
            f"{len(failed)} of {len(results['missions'])} missions failed, and count as Q = 0. "
            f"The first is {first['policy']} on seed {first['seed']}. {first['error']}",
            stacklevel=2,
        )
    return results


def _optional_list(items: Iterable[Any] | None) -> list[Any] | None:
    return None if items is None else list(items)


def _list(items: Any, what: str) -> list[Any]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, but is {items!r}.")
    return list(items)


def _variations(vary: Mapping[str, Iterable[Any]] | None) -> dict[str, Any] | None:
    if vary is None:
        return None
    if not isinstance(vary, Mapping):
        raise InputError(f"vary must be a dict such as {{'radio.delay_s': [0, 1]}}, but is {vary!r}.")
    return {camel_case(key): to_wire(_list(values, f"vary[{key!r}]")) for key, values in vary.items()}


def _answer_questions(server: Server, request: object, policies: Sequence[Policy], options: Options) -> Any:
    """Gives the server the policies' actions until it has the results."""
    check_description(server.call("evaluate", request)["open"])
    answer = server.call("reply")
    while question := answer.get("act"):
        if question["first"]:
            form, policy = Form(question["description"], options), policies[question["policy"]]
        start_s = time.process_time()
        try:
            if question["first"]:
                actors = {agent: Actor(policy, agent, seed, form) for agent, seed in question["drones"]}
            actions = {agent: actors[agent].wire_action(wire) for agent, wire in question["observations"].items()}
            # What cannot be sent fails this mission, and not the evaluation.
            encode_frame(actions)
            reply = {"actions": actions, "cpuS": time.process_time() - start_s}
        except NotAPolicyError as error:
            raise InputError(str(error)) from None
        except Exception as error:
            reply = {"error": described(error)}
        answer = server.call("reply", reply)
    return answer
