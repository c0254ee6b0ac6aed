/* Decoding past the radius: from soft values, from two reads, and jointly. */
#include <alternant.h>
#include <assert.h>
#include <math.h>
#include <string.h>

enum { N = 255, K = 223, DEPTH = 5, ERRORS = 24 };

int main(void) {
    alternant_code *code = alternant_code_new("ccsds");
    alternant_decoder *decoder = alternant_soft_decoder_new(code, NULL, -1, -1, 0);
    assert(alternant_soft_bits(code) == 8 && alternant_soft_bits(NULL) == 0);
    assert(!alternant_soft_decoder_new(code, NULL, 4, -1, 0) && strstr(alternant_error(), "`effort`"));
    assert(!alternant_soft_decoder_new(code, NULL, 2, NAN, 0) && !alternant_soft_decoder_new(code, NULL, 2, -1, 1));

    uint8_t sent[N] = "a frame from far away", word[N], other[N], hard[N];
    int8_t bytes[8 * N];
    float floats[8 * N], sureness[N];
    size_t count, outside = N;
    assert(alternant_encode(code, sent, K, sent, N) == ALTERNANT_OK);
    for (int i = 0; i < 8 * N; i++) bytes[i] = sent[i / 8] >> (7 - i % 8) & 1 ? 90 : -90;
    for (int i = 0; i < ERRORS; i++) bytes[81 * i] /= -9;
    for (int i = 0; i < 8 * N; i++) floats[i] = bytes[i] / 1e3f;

    assert(alternant_decode_soft(decoder, word, N, bytes, ALTERNANT_BITS_S8, NULL, 0) == ALTERNANT_INFERRED);
    double risk = alternant_log10_risk(decoder);
    assert(!memcmp(word, sent, N) && risk < -9 && alternant_positions(decoder, &count)[1] == 10 && count == ERRORS);
    assert(alternant_decode_soft(decoder, word, N, floats, ALTERNANT_BITS_F32, NULL, 0) == ALTERNANT_INFERRED);
    assert(!memcmp(word, sent, N) && alternant_log10_risk(decoder) == risk);
    assert(alternant_decode(decoder, word, N, NULL, 0) == ALTERNANT_OK && isnan(alternant_log10_risk(decoder)));
    assert(alternant_decode_soft(decoder, word, N, bytes, 9, NULL, 0) == ALTERNANT_INVALID);
    assert(alternant_decode_soft(decoder, word, N, NULL, ALTERNANT_BITS_S8, NULL, 0) == ALTERNANT_INVALID);
    assert(alternant_decode_soft(decoder, word, N, bytes, ALTERNANT_BITS_S8, &outside, 1) == ALTERNANT_INVALID);
    assert(!memcmp(word, sent, N));

    for (int i = 0; i < N; i++) sureness[i] = i < 20 ? 0.1f : 1;
    for (int i = 0; i < 20; i++) word[i] ^= 1 + i;
    memcpy(hard, word, N);
    assert(alternant_decode_soft(decoder, word, N, sureness, ALTERNANT_SYMBOLS_F32, NULL, 0) == ALTERNANT_INFERRED);
    assert(!memcmp(word, sent, N));
    memcpy(word, hard, N);
    memset(bytes, 0, N);
    assert(alternant_decode_soft(decoder, word, N, bytes, ALTERNANT_SYMBOLS_S8, NULL, 0) == ALTERNANT_UNCORRECTABLE);
    assert(!memcmp(word, hard, N));

    memcpy(other, sent, N);
    for (int i = 0; i < 20; i++) other[100 + i] ^= 4;
    assert(alternant_decode_reads(decoder, word, N, other, 1, NULL, 0) == ALTERNANT_INFERRED && !memcmp(word, sent, N));
    alternant_decoder_free(decoder);
    alternant_code_free(code);

    code = alternant_code_new("ccsds:interleave=5");
    decoder = alternant_soft_decoder_new(code, NULL, -1, 1e-12, 1);
    uint8_t frame[DEPTH * N] = {0}, zeros[DEPTH * N] = {0};
    for (int i = 0; i < 125; i++) frame[300 + i] = 1 + i * i * i % 251;
    assert(alternant_decode_stream(decoder, frame, sizeof frame, NULL, 0) == ALTERNANT_INFERRED);
    assert(!memcmp(frame, zeros, sizeof frame) && alternant_log10_risk(decoder) <= -12);
    alternant_decoder_free(decoder);
    alternant_code_free(code);
    return 0;
}
