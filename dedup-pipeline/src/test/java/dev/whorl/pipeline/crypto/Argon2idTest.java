package dev.whorl.pipeline.crypto;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.bouncycastle.crypto.generators.Argon2BytesGenerator;
import org.bouncycastle.crypto.params.Argon2Parameters;
import org.junit.jupiter.api.Test;

class Argon2idTest {
  @Test
  void givesTheTagOfTheRfcsTestVector() {
    byte[] tag =
        Argon2id.hash(
            new Password.Cost(32, 3, 4),
            filled(32, 1),
            filled(16, 2),
            filled(8, 3),
            filled(12, 4),
            32);

    assertThat(HexFormat.of().formatHex(tag))
        .isEqualTo("0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659");
  }

  @Test
  void agreesWithBouncyCastleAtAnyCost() {
    Random random = new Random(Seeds.next("agreesWithBouncyCastleAtAnyCost"));
    for (int round = 0; round < 100; round++) {
      int lanes = random.nextInt(1, 17);
      // Only a segment of over 128 blocks needs a second block of addresses.
      int spareKib = random.nextInt(round % 10 == 0 ? 1500 * lanes : 200);
      compare(new Password.Cost(8 * lanes + spareKib, random.nextInt(1, 5), lanes), random);
    }
    compare(Password.Cost.DEFAULT, random);
  }

  private static void compare(Password.Cost cost, Random random) {
    byte[] password = bytes(random, 0);
    byte[] salt = bytes(random, 8);
    byte[] secret = bytes(random, 0);
    byte[] data = bytes(random, 0);
    byte[] expected = new byte[random.nextInt(4, 200)];
    Argon2BytesGenerator generator = new Argon2BytesGenerator();
    generator.init(
        new Argon2Parameters.Builder(Argon2Parameters.ARGON2_id)
            .withVersion(Argon2Parameters.ARGON2_VERSION_13)
            .withMemoryAsKB(cost.memoryKib())
            .withIterations(cost.passes())
            .withParallelism(cost.lanes())
            .withSalt(salt)
            .withSecret(secret)
            .withAdditional(data)
            .build());
    generator.generateBytes(password, expected);

    assertThat(Argon2id.hash(cost, password, salt, secret, data, expected.length))
        .as("%s", cost)
        .isEqualTo(expected);
  }

  private static byte[] bytes(Random random, int least) {
    byte[] bytes = new byte[random.nextInt(least, 200)];
    random.nextBytes(bytes);
    return bytes;
  }

  private static byte[] filled(int length, int value) {
    byte[] bytes = new byte[length];
    Arrays.fill(bytes, (byte) value);
    return bytes;
  }
}
