/* Handles share codes and build them late, and no program can tell. */
#include <alternant.h>
#include <assert.h>
#include <fec.h>
#include <stdio.h>
#include <string.h>

/* Whether there is such a code. If so, the handle encodes as the code of exactly that length does. */
static int agrees_with_the_spec(int bits, int modulus, int step, int roots, int pad) {
    int n = (1 << bits) - 1 - pad, k = n - roots;
    char spec[200];
    sprintf(spec, "rs:field=2^%d,modulus=%d,generator=%d,first-root=1,step=%d,n=%d,parity=%d", bits, modulus,
            bits > 1 ? 2 : 1, step, n, roots);
    alternant_code *code = alternant_code_new(spec);
    void *rs = init_rs_char(bits, modulus, 1, step, roots, pad);
    assert(!rs == !code);
    if (!rs) return 0;
    unsigned char word[255] = {1}, expected[255];
    encode_rs_char(rs, word, word + k);
    assert(alternant_encode(code, word, k, expected, n) == ALTERNANT_OK && !memcmp(word, expected, n));
    word[0] = 0;
    assert(roots < 2 || (decode_rs_char(rs, word, NULL, 0) == 1 && word[0] == 1));
    free_rs_char(rs);
    alternant_code_free(code);
    return 1;
}

static void init_refuses_exactly_what_cannot_be_built(void) {
    for (int bits = 1; bits <= 6; bits++) {
        int size = 1 << bits, built = 0;
        for (int modulus = size; modulus < 2 * size; modulus++)
            for (int step = 1; step < size && step < 8; step++)
                for (int pad = 0; pad < size - 1; pad += 1 + size / 8)
                    for (int roots = 0; roots < 5; roots += 2) built += agrees_with_the_spec(bits, modulus, step, roots, pad);
        assert(built > 0);
    }
    /* Modulo 0x11b, x has the order 51. */
    assert(agrees_with_the_spec(8, 0x11b, 1, 4, 204) && !agrees_with_the_spec(8, 0x11b, 1, 4, 203));
    for (int pad = 0; pad < 255; pad++) assert(agrees_with_the_spec(8, 0x11d, 1, 4, pad) == (pad < 251));
    assert(!init_rs_char(8, 0x11d, 256, 1, 4, 0) && strstr(alternant_error(), "fcr is 256"));
}

static void no_error_is_found_in_the_padding_of_a_shared_code(void) {
    void *longer = init_rs_char(8, 0x11d, 0, 1, 4, 244), *rs = init_rs_char(8, 0x11d, 0, 1, 4, 245);
    unsigned char word[11] = "#planet";
    encode_rs_char(longer, word, word + 7);
    free_rs_char(longer);
    assert(decode_rs_char(rs, word + 1, NULL, 0) == -1);
    free_rs_char(rs);
}

static void a_handle_outlasts_any_number_of_others(void) {
    void *rs = init_rs_char(8, 0x11d, 0, 1, 4, 245);
    for (int first = 1; first < 100; first++) free_rs_char(init_rs_char(8, 0x11d, first, 1, 4, 245));
    unsigned char parity[4];
    encode_rs_char(rs, (unsigned char *)"planet", parity);
    assert(!memcmp(parity, "\xba\x95\x1d\x30", 4));
    free_rs_char(rs);
}

int main(void) {
    init_refuses_exactly_what_cannot_be_built();
    no_error_is_found_in_the_padding_of_a_shared_code();
    a_handle_outlasts_any_number_of_others();
    return 0;
}
