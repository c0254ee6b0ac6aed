/* cc planet.c $(pkg-config --cflags --libs alternant) */
#include <alternant.h>
#include <stdio.h>

int main(void) {
    alternant_code *code = alternant_code_new("rs:n=10,k=6");
    alternant_decoder *decoder = code ? alternant_decoder_new(code, NULL, -1) : NULL;
    uint8_t word[10];
    if (!decoder || alternant_encode(code, "planet", 6, word, 10) != ALTERNANT_OK) {
        fprintf(stderr, "%s\n", alternant_error());
        return 2;
    }
    word[0] = word[4] = '#';

    int status = alternant_decode(decoder, word, 10, NULL, 0);
    size_t count;
    alternant_positions(decoder, &count);
    printf("%.6s, after %zu corrections\n", (char *)word, count);

    alternant_decoder_free(decoder);
    alternant_code_free(code);
    return status;
}
