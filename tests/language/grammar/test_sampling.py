from summit_fst.language.grammar import sample_sentences


def test_samples_follow_the_weights_and_the_seed(folder):
    grammar = folder.jsgf("public <a> = /9/ often | /1/ seldom;")
    sentences = list(sample_sentences(grammar, 1000, 5))
    assert 70 < sentences.count("seldom") == 1000 - sentences.count("often") < 130
    again, other = (list(sample_sentences(grammar, 1000, seed)) for seed in (5, 6))
    assert sentences == again != other


def test_samples_reach_every_repeat_count(folder):
    sentences = sample_sentences(folder.abnf("public $a = x<1-3> $GARBAGE;"), 50, 0)
    assert set(sentences) == {"x", "x x", "x x x"}


def test_recursion_that_tends_to_grow_still_ends(folder):
    grammar = folder.jsgf("public <a> = /99/ <a> <a> <a> | /1/ x;")
    for sentence in sample_sentences(grammar, 5, 0):
        assert set(sentence.split()) == {"x"}
        assert len(sentence.split()) % 2 == 1
