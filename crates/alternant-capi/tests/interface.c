/* Each function, with good arguments and with bad ones. */
#include <alternant.h>
#include <assert.h>
#include <fec.h>
#include <string.h>

int main(void) {
    assert(!alternant_code_new(NULL) && !alternant_code_new("\xff") && !alternant_code_new("rs:n=3,k=9"));
    assert(strstr(alternant_error(), "`k`"));
    alternant_code *code = alternant_code_new("kp4"), *flash = alternant_code_new("nand:size=512,t=4");
    assert(alternant_length(code) == 544 && alternant_dimension(code) == 514 && alternant_length(NULL) == 0);
    assert(alternant_designed_distance(code) == 31 && alternant_symbol_size(code) == 2);
    assert(!alternant_decoder_new(NULL, NULL, -1) && !alternant_decoder_new(code, "patterson", -1));
    alternant_decoder *decoder = alternant_decoder_new(code, "gao", 1);

    uint16_t word[33] = {1000, 2, 513}, message[3];
    size_t erasures[] = {1, 33}, count;
    assert(alternant_encode(code, word, 3, word, 33) == ALTERNANT_OK);
    word[0] = 7, word[1] = 9999;
    assert(alternant_decode(decoder, word, 33, NULL, 0) == ALTERNANT_INVALID);
    assert(alternant_decode(decoder, word, 33, erasures, 2) == ALTERNANT_INVALID);
    assert(alternant_decode(decoder, word, 33, erasures, 1) == ALTERNANT_OK);
    assert(alternant_positions(decoder, &count)[1] == 1 && count == 2);
    assert(alternant_message(code, word, 33, message, 3) == ALTERNANT_OK && message[0] == 1000 && message[1] == 2);
    word[0] = word[1] = 0;
    assert(alternant_decode(decoder, word, 33, NULL, 0) == ALTERNANT_UNCORRECTABLE && word[0] == 0);

    assert(alternant_decode(NULL, word, 33, NULL, 0) == ALTERNANT_INVALID);
    assert(alternant_decode(decoder, NULL, 33, NULL, 0) == ALTERNANT_INVALID);
    assert(alternant_decode(decoder, (char *)word + 1, 32, NULL, 0) == ALTERNANT_INVALID);
    assert(alternant_decode(decoder, word, SIZE_MAX, NULL, 0) == ALTERNANT_INVALID);
    assert(alternant_decode(decoder, word, 33, NULL, 1) == ALTERNANT_INVALID);
    assert(alternant_encode(code, NULL, 3, word, 33) == ALTERNANT_INVALID);
    assert(alternant_encode(code, message, 3, word, 32) == ALTERNANT_INVALID);
    assert(!alternant_positions(NULL, NULL));
    alternant_decoder_free(decoder);

    uint8_t stream[13], data[6];
    size_t size = 0;
    decoder = alternant_decoder_new(flash, NULL, -1);
    assert(alternant_encode_stream(flash, (uint8_t *)"planet", 6, NULL, &size) == ALTERNANT_INVALID && size == 13);
    assert(alternant_encode_stream(flash, (uint8_t *)"planet", 6, stream, &size) == ALTERNANT_OK && stream[6] == 0x31);
    stream[2] ^= 0x81;
    assert(alternant_decode_stream(decoder, stream, 13, NULL, 0) == ALTERNANT_OK);
    assert(alternant_positions(decoder, &count)[0] == 16 && count == 2);
    assert(alternant_message_stream(flash, stream, 13, data, &size) == ALTERNANT_OK && !memcmp(data, "planet", size));
    assert(alternant_decode_stream(decoder, stream, 7, NULL, 0) == ALTERNANT_INVALID);
    alternant_decoder_free(decoder), alternant_decoder_free(NULL);

    /* The first step's ECC lies after the second step's data, and the positions still ascend. */
    uint8_t page[20] = {[8] = 0x80, [16] = 0x80};
    alternant_code *paged = alternant_code_new("nand:size=8,t=2,page=16,spare=4");
    decoder = alternant_decoder_new(paged, NULL, -1);
    assert(alternant_decode_stream(decoder, page, 20, NULL, 0) == ALTERNANT_OK);
    assert(alternant_positions(decoder, &count)[0] == 64 && count == 2);
    alternant_decoder_free(decoder), alternant_code_free(paged);
    alternant_code_free(code), alternant_code_free(flash), alternant_code_free(NULL);

    unsigned char frame[255] = {0};
    int outside[32] = {-1};
    assert(decode_rs_8(NULL, NULL, 0, 0) < 0 && decode_rs_8(frame, NULL, 0, 223) < 0 && decode_rs_8(frame, outside, 1, 0) < 0);
    assert(decode_rs_char(NULL, frame, NULL, 0) < 0 && !init_rs_char(8, 0x11b, 0, 1, 4, 0) && !init_rs_int(-1, 0, 0, 0, 0, 0));
    encode_rs_8(NULL, NULL, -5), free_rs_char(NULL);
    return 0;
}
