"""Compares Python policies with built-in ones, as `caric-gym eval` does."""

import copy
import inspect
import os
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any

from typing_extensions import Unpack

from caric_gym._errors import InputError
from caric_gym._form import MASK, Form
from caric_gym._frames import encode_frame
from caric_gym._options import AgentOptions, Scenario, present, wire_options
from caric_gym._server import Server

Policy = Callable[[str], Callable[..., Any]]
"""Takes an agent's name, and makes that drone's function from observation to action."""

_POLICY_FORM = "policy(agent) must return that drone's function from observation to action"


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


class _NotAPolicyError(InputError):
    """No mission could do better, so this ends the evaluation."""


def _takes_mask(act: Callable[..., Any]) -> bool:
    try:
        # A PyTorch module's own signature is (*args, **kwargs).
        return MASK in inspect.signature(getattr(act, "forward", act)).parameters
    except (TypeError, ValueError):
        return False


class _Fleet:
    """The drones of one mission, each with its own instance of a policy."""

    def __init__(self, policy: Policy, agents: Iterable[str], form: Form) -> None:
        self._form = form
        self._drones = {}
        for agent in agents:
            act = policy(agent)
            if not callable(act):
                raise _NotAPolicyError(f"{_POLICY_FORM}, but gave {type(act).__name__}.")
            self._drones[agent] = act, _takes_mask(act)

    def wire_actions(self, observations: Mapping[str, Any]) -> dict[str, Any]:
        actions = {}
        for agent, shared in observations.items():
            # The arrays of one frame are views of one buffer, which holds every drone's observation.
            wire = shared if self._form.flat else copy.deepcopy(shared)
            act, takes_mask = self._drones[agent]
            mask = {MASK: self._form.mask(wire)} if takes_mask else {}
            action = self._form.wire_action(act(self._form.observation(wire), **mask), f'The action of "{agent}"')
            # A policy that is shared by the drones may write each action into the same array.
            actions[agent] = copy.deepcopy(action)
        # What cannot be sent fails this mission, and not the evaluation.
        encode_frame(actions)
        return actions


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
            raise InputError(f"{_POLICY_FORM}, but policy is {run!r}. Built-in policies go in baselines.")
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
    scenario: Scenario | None = None,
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
        scenario: In place of the task's.
        seeds: Numbers, or text such as `0-99` or `validation:0-19`.
        baselines: What `--policy` takes, or `sampled`. The default is `sampled`, and `reactive` for a guided task or
            `greedy` for any other.
        out: The folder for the results, the report and the replays. One that holds a finished evaluation is refused. In
            an unfinished one, the saved missions of built-in baselines are kept.
        record: The seeds whose missions get a replay, or True for all. The default is the first.
        name: The policy's name in the results.
        workers: Threads for the baselines. The default is one for each core.
        **options: `task`, and the options that decide what a drone observes and how it acts. With one that differs from
            the task's, the results have `baseTask` and `taskChanges` in place of `task`.

    Returns:
        The results. A mission in which a policy raised, or gave a bad action, counts as Q = 0 and gets a warning.
    """
    policies = _named(policy, name)
    wire, flat = wire_options(scenario, options)
    seeds = _seed_list(seeds, "seeds")
    request = {
        "options": wire,
        "policies": [key for key, _ in policies],
        "baselines": baselines.split(",") if isinstance(baselines, str) else _optional_list(baselines),
        "seeds": seeds,
        "out": out,
        "record": (seeds if record else []) if isinstance(record, bool) else _seed_list(record, "record"),
        "workers": workers,
    }
    with closing(Server()) as server:
        description = server.call("evaluate", present(request))["open"]
        answer = _answer_questions(
            server, [run for _, run in policies], description["possibleAgents"], Form(description, flat)
        )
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


def _answer_questions(server: Server, policies: Sequence[Policy], agents: list[str], form: Form) -> Any:
    """Gives the server the policies' actions until it has the results."""
    answer = server.call("reply")
    while question := answer.get("act"):
        start_s = time.process_time()
        try:
            if question["first"]:
                fleet = _Fleet(policies[question["policy"]], agents, form)
            reply = {"actions": fleet.wire_actions(question["observations"]), "cpuS": time.process_time() - start_s}
        except _NotAPolicyError as error:
            raise InputError(str(error)) from None
        except Exception as error:
            # The cause comes first, since a long message is cut off.
            frames = "".join(traceback.format_tb(error.__traceback__, limit=-4))
            reply = {"error": f"{type(error).__name__}: {error}\n{frames}".rstrip()}
        answer = server.call("reply", reply)
    return answer
