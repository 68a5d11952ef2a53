import pytest


@pytest.mark.parametrize(
    ("form", "body", "words"),
    [
        ("jsgf", "public <a> = on {state;\npublic <b> = off {state};", "{ is not closed before"),
        ("jsgf", "public <a> = on {state\n<b> = off {state};", "before the rule <b>"),
        ("jsgf", 'public <a> = "new york; <b> = boston";', '" is not closed before the rule <b>'),
        ("abnf", "public $a = on {out=1;\n// off\npublic $b = off {out=2};", "the rule $b"),
        ("abnf", "public $a = on {!{out=1};\n$b = off {!{out=2}!};", "{!{ is not closed"),
        ("load", "[Lamp]\n(on){state [the] (lamp){name}", "not closed before the next"),
    ],
)
def test_what_would_swallow_a_rule_is_refused_at_its_line(folder, refusal, form, body, words):
    error = refusal(getattr(folder, form), body)
    assert error.line == 2 and words in error.problem


@pytest.mark.parametrize(
    ("form", "body"),
    [
        ("jsgf", "public <a> = on {state=on\n | off {state=off};"),
        ("abnf", "public $a = on {state=on\n | off {state=off};"),
        ("jsgf", "/* lamp\npublic <a> = on;\n/* fan */ public <b> = off;"),
        ("abnf", "public $a = on; /* lamp\npublic $b = off; /* the end */"),
    ],
)
def test_what_may_have_swallowed_words_gets_a_warning_at_its_line(folder, caplog, form, body):
    getattr(folder, form)(body)
    (message,) = caplog.messages
    assert "main.gram:2" in message and "is not closed before the next" in message


@pytest.mark.parametrize(
    ("form", "body"),
    [
        ("jsgf", r"public <a> = on {if (x) { y = '{' \} } {\{};"),
        ("jsgf", "/* Not now:\npublic <b> = off; */ public <a> = on; // /* <c> = x; /*"),
        ("abnf", "public $a = on {$.x = 1; $b = 2} {!{ if ($.x) { $.y = {} } }!};"),
    ],
)
def test_braces_and_rules_that_are_meant_pass(folder, caplog, form, body):
    assert getattr(folder, form)(body).match(["on"]) and not caplog.messages
