package dev.whorl.pipeline.s3;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NoProxyTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          *                     | s3.example.org | true
          a.test, Example.ORG   | s3.example.org | true
          .example.org          | example.org    | true
          *.example.org         | s3.example.org.| true
          ample.org             | s3.example.org | false
          ,.,                   | s3.example.org | false
          example.org:443       | s3.example.org | true
          example.org:9000      | s3.example.org | false
          192.0.2.7             | 192.0.2.7      | true
          2.7                   | 192.0.2.7      | false
          192.0.2.0/29          | 192.0.2.7      | true
          192.0.2.0/30          | 192.0.2.7      | false
          192.0.2.7/99 x/y ::/0 | 192.0.2.7      | false
          ::1                   | [::1]          | true
          [::1]:443             | [::1]          | true
          2001:db8::/32         | [2001:db8::5]  | true
          """)
  void aListMatchesWholeLabelsAddressesAndPorts(String list, String host, boolean exempt) {
    assertThat(NoProxy.matches(list, host, 443)).isEqualTo(exempt);
  }
}
