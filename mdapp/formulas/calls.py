"""Reads what follows the name of a function: any power, as in `sin²x`, and its arguments."""

from __future__ import annotations

from mdapp.formulas import constructs
from mdapp.formulas.curve_names import Curve
from mdapp.formulas.errors import FormulaError
from mdapp.formulas.patterns import LEFT_BAR
from mdapp.formulas.reader import BRACKETS, Reader, node
from mdapp.formulas.spelling import FUNCTIONS, function_named
from mdapp.formulas.tokens import Token
from mdapp.formulas.tree import Node
from mdapp.inputs.errors import Code

# An argument that begins with one of these needs no brackets.
BARE_ARGUMENT_STARTS = ("name", "constant", "number", "|", LEFT_BAR, r"\frac")
_MOST_ARGUMENTS = {"max": 16, "min": 16, "heaviside": 2}  # of those that take more than they need
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}


def own_call(reader: Reader, name: Token, function: str) -> Node:
    """Reads the call of a function that the user has defined."""
    if reader.next.kind not in BRACKETS:
        raise reader.unexpected(f"the arguments of {function}, in brackets")
    count = reader.scope.functions[function]
    return node("call", name, *_arguments(reader, name, fewest=count, most=count), text=function)


def curve_call(reader: Reader, name: Token, curve: Curve) -> Node:
    """Reads the call of a tabulated curve."""
    if reader.next.kind not in BRACKETS:
        call = f"{reader.text[name.start : name.end]}({reader.scope.coordinate})"
        problem = f"{name.text} is a curve of the table, so write {call}; a parameter needs another name"
        readings = {call: reader.replaced(name.start, name.end, call)}
        raise FormulaError(problem, name.position, readings, code=Code.MISSING)
    tree = node("curve", name, *_arguments(reader, name, fewest=1, most=1), text=curve.name)
    return node("negate", name, tree) if curve.is_negated else tree


def built_in_call(reader: Reader, name: Token, function: str) -> Node:
    """Reads the call of a built-in function. `name` is its name as it was typed, which has been read."""
    if reader.since(name.start) == r"\sqrt":
        return constructs.root(reader, name)
    exponent = None
    if reader.next.kind == "^":
        exponent = _power_of_function(reader, name, function)

    count = FUNCTIONS[function]
    opening = reader.next
    if opening.kind in BRACKETS:
        # Typesetting hides the braces of \sin{x}, so they do not show how far a power reaches.
        is_command = reader.text[name.start] == "\\"
        has_hidden_braces = is_command and opening.text == "{" and reader.after_next.kind != "("
        arguments = _arguments(reader, name, fewest=count, most=_MOST_ARGUMENTS.get(function, count))
        if has_hidden_braces and reader.next.kind == "^":
            raise _ambiguous_power(reader, name, opening)
    elif count == 1:
        arguments = [_bare_argument(reader, name)]
    else:
        raise reader.unexpected("'('")

    tree = _call_of(name, function, arguments)
    if exponent:
        return node("^", name, tree, exponent)
    return tree


def _arguments(reader: Reader, name: Token, *, fewest: int, most: int) -> list[Node]:
    arguments = reader.bracketed_list()
    if not fewest <= len(arguments) <= most:
        wanted = "one argument (decimals take a point)" if fewest == 1 else f"{fewest} arguments"
        problem = f"{name.text} takes {wanted}, not {len(arguments)}"
        raise FormulaError(problem, name.position, code=Code.MALFORMED)
    return arguments


def _call_of(name: Token, function: str, arguments: list[Node]) -> Node:
    """Returns a call in terms of calls that have the usual number of arguments."""
    count = FUNCTIONS[function]
    tree = node("call", name, *arguments[:count], text=function)
    if function == "heaviside" and len(arguments) == 2:  # NumPy's has its value at zero as an argument.
        x, value_at_zero = arguments
        zero = node("number", name, text="0")
        is_not_zero = node("<", name, zero, node("call", name, x, text="abs"))
        return node("call", name, is_not_zero, tree, value_at_zero, text="where")
    for further in arguments[count:]:
        tree = node("call", name, tree, further, text=function)
    return tree


def _ambiguous_power(reader: Reader, name: Token, opening: Token) -> FormulaError:
    r"""Reads the power in `\sin{x}^2`, and returns the error that offers sin(x^2) and sin(x)^2."""
    head = reader.text[name.start : opening.start]
    argument = reader.since(opening.end)[:-1]
    caret = reader.take()
    reader.factor()
    power = reader.since(caret.start)
    return reader.ambiguous(name.start, f"{head}({argument}{power})", f"{head}({argument}){power}")


def _power_of_function(reader: Reader, name: Token, function: str) -> Node:
    """Reads a power that stands before the argument, as in `sin²(x)`, and returns its exponent."""
    caret = reader.take()
    if function == "exp":
        problem = "exp takes no exponent"
        raise reader.refusal(problem, ["e^"], start=name.start, end=caret.end, code=Code.MALFORMED)

    first = reader.next
    is_negative = reader.skip("-")
    if reader.next.kind == "name" and reader.after_next.kind in BRACKETS:  # In sin^n(x), n is not called.
        resolved = reader.scope.checked(reader.next)
        token = reader.take()
        if token.text in reader.scope.indices:
            exponent = node("number", first, text=str(reader.scope.indices[token.text]))
        else:
            exponent = node("name", token, text=resolved)
    else:
        exponent = reader.nested(reader.atom)
    if is_negative:
        exponent = node("negate", first, exponent)

    is_minus_one = exponent.text == "-1" or (exponent.kind == "negate" and exponent.children[0].text == "1")
    if is_minus_one:
        raise _ambiguous_inverse(reader, name, function)
    return exponent


def _ambiguous_inverse(reader: Reader, name: Token, function: str) -> FormulaError:
    """Reads the argument of `sin^-1 x`, and returns the error that offers arcsin(x) and 1/sin(x)."""
    start = reader.last_end
    if reader.next.kind in BRACKETS:
        reader.nested(reader.atom)
        argument = reader.since(start).strip()
    else:
        reader.nested(lambda: _bare_argument(reader, name))
        argument = f"({reader.since(start).strip()})"

    readings = []
    if function_named(f"arc{function}"):
        readings.append(f"arc{function}{argument}")
    if function in _RECIPROCALS:
        readings.append(f"arc{_RECIPROCALS[function]}(1/{argument})")
    readings.append(f"(1/{function}{argument})")
    return reader.ambiguous(name.start, *readings)


def _bare_argument(reader: Reader, name: Token) -> Node:
    """Reads an argument without brackets, as in `cos 2x`, and refuses one whose end is not clear."""
    first = reader.next
    if first.kind not in BARE_ARGUMENT_STARTS or _is_function(reader, first):
        raise reader.unexpected("'('")
    is_root = name.text == "sqrt"
    is_log_of_number = name.text in ("ln", "log") and first.kind == "number"  # as in 4 ln 2 x²

    last_factor = reader.factor()
    tree = last_factor
    if not is_root and not is_log_of_number:
        while _argument_goes_on(reader, last_factor):
            last_factor = reader.factor()
            tree = node("*", first, tree, last_factor)

    if reader.next.kind == "*":
        end_is_clear = _is_function(reader, reader.after_next)  # as in sin x * cos y
    elif reader.next.kind == "/":
        end_is_clear = is_root and first.kind == "number"  # as in √3/2
    else:
        end_is_clear = not reader.at_factor() or _is_function(reader, reader.next)
    if not end_is_clear:
        raise _ambiguous_argument(reader, name, first)
    return tree


def _argument_goes_on(reader: Reader, last_factor: Node) -> bool:
    """Returns whether a name follows that belongs to a bare argument, as in `cos 2x` and `cos π x`."""
    if reader.next.kind not in ("name", "constant") or _is_function(reader, reader.next):
        return False
    if last_factor.kind == "number" or last_factor.text == "pi":
        return True
    is_plain_name = last_factor.kind == "name" and "\\" not in reader.since(last_factor.position - 1)
    return is_plain_name and reader.touches


def _is_function(reader: Reader, token: Token) -> bool:
    if token.kind == "function":
        return True
    return function_named(token.text.lower()) is not None and token.text not in reader.scope


def _ambiguous_argument(reader: Reader, name: Token, first: Token) -> FormulaError:
    """Reads the end of `sin x/2`, and returns the error that offers sin(x/2) and sin(x)/2."""
    head = reader.text[name.start : first.start].strip()
    argument = reader.since(first.start)
    sign = "" if reader.next.kind in ("*", "/") else "*"
    rest = reader.rest_of_product()
    longer = f"{head}({argument}{rest})"
    shorter = f"{head}({argument}){sign}{rest.strip()}"
    return reader.ambiguous(name.start, longer, shorter)
