"""What a run is called in legends and tables."""

from mdapp.scenario import Scenario


def run_label(scenario: Scenario) -> str:
    """Names a run by its mass rule, or by its method where M is the mass of the nuclei."""
    if scenario.regime.has_physical_mass:
        return scenario.solver.method.label
    return rule_label(scenario)


def rule_label(scenario: Scenario) -> str:
    """Names a run by its mass rule, or by its method if that has no choice of rules."""
    solver = scenario.solver
    return solver.rule.label if solver.method.has_fictitious_mass else solver.method.label
