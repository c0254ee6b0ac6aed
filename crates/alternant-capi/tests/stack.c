/* Each kind of code and each algorithm is built and used on the smallest stack that the manual allows. */
#include <alternant.h>
#include <assert.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Some systems allow no stack as small as 32 KiB. */
#define STACK (PTHREAD_STACK_MIN > 32768 ? PTHREAD_STACK_MIN : 32768)
/* The data fills several waves of any of these codes. */
enum { DATA = 1 << 17, SPACING = 9001 };

static const char *const cases[][2] = {
    {"ccsds:interleave=5", "auto"},
    {"rs:n=255,k=127", "auto"},
    {"dm-verity:interleave=512", "auto"},
    {"kp4", "auto"},
    {"rs:field=2^16,parity=2048", "auto"},
    {"rs:field=257,parity=32", "auto"},
    {"rs:field=27,parity=6", "auto"},
    {"bch:n=32,t=2,field=2^8", "auto"},
    {"dvb-s2", "auto"},
    {"nand:size=1024,t=40", "auto"},
    {"nand-gpmi:page=2048,spare=128", "auto"},
    {"goppa:field=2^8,t=16", "patterson"},
    {"bch:n=32,t=2,field=2^8", "groebner"},
    {"dvb", "berlekamp-massey"},
    {"dvb", "sugiyama"},
    {"dvb", "gao"},
    {"dvb", "gao-locator"},
    {"dvb", "pgz"},
    {"dvb", "lagrange"},
    {"dvb", "lagrange-parallel"},
    {"dvb", "lagrange-a2"},
    {"dvb", "lagrange-a3"},
    {"dvb", "guruswami-sudan"},
};
static const char *const soft_cases[][2] = {
    {"ccsds", "auto"}, {"ccsds", "gmd"}, {"ccsds", "chase"}, {"bch:n=63,t=3", "osd"}, {"kp4", "auto"},
};

static void mend_a_stream(const char *spec, const char *algorithm) {
    alternant_code *code = alternant_code_new(spec);
    alternant_decoder *decoder = alternant_decoder_new(code, algorithm, -1);
    uint8_t *data = calloc(DATA, 1);
    size_t size = 0;
    assert(decoder && alternant_encode_stream(code, data, DATA, NULL, &size) == ALTERNANT_INVALID);
    uint8_t *sent = malloc(size), *stream = malloc(size);
    assert(alternant_encode_stream(code, data, DATA, sent, &size) == ALTERNANT_OK);
    memcpy(stream, sent, size);
    for (size_t i = 101; i < size; i += SPACING) stream[i] ^= 1;
    assert(alternant_decode_stream(decoder, stream, size, NULL, 0) == ALTERNANT_OK && !memcmp(stream, sent, size));
    free(data), free(sent), free(stream), alternant_decoder_free(decoder), alternant_code_free(code);
}

/* The word of zeros, with one weak error more than the radius. */
static void infer_a_word(const char *spec, const char *algorithm) {
    alternant_code *code = alternant_code_new(spec);
    alternant_decoder *decoder = alternant_soft_decoder_new(code, algorithm, -1, -1, 0);
    size_t length = alternant_length(code), bits = alternant_soft_bits(code), size = length * alternant_symbol_size(code);
    uint8_t *word = malloc(size);
    int8_t *values = memset(malloc(length * bits), -90, length * bits);
    for (size_t i = 0; i <= alternant_designed_distance(code) / 2; i++) values[i * bits] = 2;
    assert(alternant_decode_soft(decoder, word, length, values, ALTERNANT_BITS_S8, NULL, 0) == ALTERNANT_INFERRED);
    for (size_t i = 0; i < size; i++) assert(word[i] == 0);
    free(word), free(values), alternant_decoder_free(decoder), alternant_code_free(code);
}

static void *work(void *unused) {
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) mend_a_stream(cases[i][0], cases[i][1]);
    for (size_t i = 0; i < sizeof soft_cases / sizeof *soft_cases; i++) infer_a_word(soft_cases[i][0], soft_cases[i][1]);
    return unused;
}

int main(void) {
    pthread_t thread;
    pthread_attr_t small;
    pthread_attr_init(&small);
    assert(!pthread_attr_setstacksize(&small, STACK));
    return pthread_create(&thread, &small, work, NULL) || pthread_join(thread, NULL);
}
